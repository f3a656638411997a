// With spaces for separators, some values are several words. Only what is known to be one value is put together:
// guessing would turn an extra column into part of a city's name.
import { readClock, readDate } from '@/server/input/time/forms';
import { isRegionName } from '@/server/regions';

const MAX_WORDS = 5;
/** More words than any table has columns: prose, which is not worth the search. */
const MAX_LINE_WORDS = 200;
const WORD = /^[\p{L}'’]+$/u;
/** A number alone after a date is the next column, and not its hour. */
const ENDS_LIKE_A_TIME = /[:时点]|(?:^| )[a-z]{3,9}\.? (?:\d\d?,? )?\d{4}$/i;

function isTime(text: string): boolean {
  const date = ENDS_LIKE_A_TIME.test(text) && readDate(text.replace(/^\[(.*)\]$/, '$1'));
  return !!date && !Number.isNaN(readClock(date.rest).time) && !/ [+-]\d\d?$/.test(text);
}

function joinRuns(
  words: string[],
  mayStart: (word: string, next: string) => boolean,
  isOne: (text: string) => boolean,
): string[] {
  if (words.length > MAX_LINE_WORDS) return words;
  const cells: string[] = [];
  for (let at = 0; at < words.length;) {
    let length = mayStart(words[at]!, words[at + 1] ?? '') ? Math.min(MAX_WORDS + 1, words.length - at) : 1;
    while (length > 1 && !isOne(words.slice(at, at + length).join(' '))) length--;
    cells.push(length === 1 ? words[at]! : words.slice(at, at + length).join(' '));
    at += length;
  }
  return cells;
}

/** Puts `2019-07-17 2:03:04 PM` back together. */
export function joinTimes(words: string[]): string[] {
  const mayStart = (word: string, next: string): boolean =>
    /^\[?\d{1,4}[-/.年]|^[A-Z][a-z]{2},$/.test(word) ||
    (/^\d{8}$/.test(word) && next.includes(':')) ||
    /^(?:\d\d? )?(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)/i.test(`${word} ${next}`);
  return joinRuns(words, mayStart, isTime);
}

/** Puts `Inner Mongolia` and `Jiangsu Province` back together. */
export function joinNames(words: string[]): string[] {
  return joinRuns(
    words,
    (word, next) => WORD.test(word) && WORD.test(next),
    (text) => !/[\d_.-]/.test(text) && isRegionName(text),
  );
}
