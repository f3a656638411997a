import type { Language } from './language';

export type Messages<Texts> = Record<Language, Texts>;

/** What the server says about a user's input. It is written where its values are known, in every language at once. */
export type Sentence = Messages<string>;

export function joinSentences(...sentences: Sentence[]): Sentence {
  return { en: sentences.map(({ en }) => en).join(' '), zh: sentences.map(({ zh }) => zh).join('') };
}

/**
 * One area's texts: strings, functions that return strings, or groups of them. The English sets the shape, so a
 * missing or stray translation is a type error.
 */
export function defineMessages<Texts extends object>(messages: { en: Texts; zh: NoInfer<Texts> }): Messages<Texts> {
  return messages;
}

/** Notes as an answer carries them. */
export function notesFields(notes: Sentence[]): { notes: string[]; notesZh: string[] } {
  return { notes: notes.map(({ en }) => en), notesZh: notes.map(({ zh }) => zh) };
}
