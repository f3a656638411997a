import { LRUCache } from 'lru-cache';

const MAX_TEXTS = 2000;
const MAX_TEXT_LENGTH = 200;

/** Keeps the answers of `work`, for texts that line after line repeats, such as keys, paths and the names of events. */
export function remembering<Answer>(work: (text: string) => Answer): (text: string) => Answer {
  const answers = new LRUCache<string, { answer: Answer }>({ max: MAX_TEXTS });
  return (text) => {
    if (text.length > MAX_TEXT_LENGTH) return work(text);
    let known = answers.peek(text);
    if (!known) {
      // The copy frees the larger string that the text was a slice of.
      const copy = structuredClone(text);
      answers.set(copy, (known = { answer: work(copy) }));
    }
    return known.answer;
  };
}
