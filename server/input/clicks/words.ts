// With spaces for separators, some values are several words. Only what is known to be one value is put together:
// guessing would turn an extra column into part of a city's name.
import { Problem } from '@/server/input/problem';
import { readClock, readDate } from '@/server/input/time/forms';
import {
  ENDS_IN_ZONE_NAME,
  rewriteToolForm,
  splitAbbreviation,
  ZONE_ABBREVIATION,
} from '@/server/input/time/tool-forms';
import { clockNamed } from '@/server/input/time/wall-clock';
import { isRegionName } from '@/server/regions';
import { readRegion } from './values';

const MAX_WORDS = 6;
/** More words than any table has columns: prose, which is not worth the search. */
const MAX_LINE_WORDS = 200;

const MONTH = String.raw`(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\.?`;
const STARTS_A_TIME = new RegExp(
  String.raw`^(?:\[?\d{1,4}[-/.年]|(?:\d{8}|\d\d?|[a-z]{3},|mon|tue|wed|thu|fri|sat|sun|${MONTH})$)`,
  'i',
);
const CONTINUES_A_TIME = new RegExp(
  String.raw`[:时点]|[a-z]/[a-z]|^(?:[+-]\d{4}\]?|\d\d?,?|\d{4}|[ap]m|utc|gmt|z|${ZONE_ABBREVIATION}|[上下]午|${MONTH})$`,
  'i',
);
/** A number alone after a date is the next column, and not its hour. */
const IS_MORE_THAN_A_DATE = /[:时点]|(?:^| )[a-z]{3,9}\.? (?:\d\d?,? )?\d{4}$/i;
const NAME_WORD = /^[\p{L}'’]+$/u;

/** Joins, at each word that `starts` a value, the most words that `continue` it and together are one. */
function joinRuns(
  words: string[],
  starts: (word: string, next: string) => boolean,
  continues: RegExp,
  isOne: (text: string) => boolean,
): string[] {
  if (words.length > MAX_LINE_WORDS) return words;
  const cells: string[] = [];
  for (let at = 0; at < words.length;) {
    let length = 1;
    if (starts(words[at]!, words[at + 1] ?? '')) {
      while (length < MAX_WORDS && continues.test(words[at + length] ?? '')) length++;
    }
    while (length > 1 && !isOne(words.slice(at, at + length).join(' '))) length--;
    cells.push(length === 1 ? words[at]! : words.slice(at, at + length).join(' '));
    at += length;
  }
  return cells;
}

/** Puts `2019-07-17 2:03:04 PM` back together. */
export function joinTimes(words: string[]): string[] {
  return joinRuns(words, (word) => STARTS_A_TIME.test(word), CONTINUES_A_TIME, isTime);
}

/** Puts `Inner Mongolia` and `Jiangsu Province` back together. */
export function joinNames(words: string[]): string[] {
  return joinRuns(words, mayStartName, NAME_WORD, isRegionName);
}

function isTime(written: string): boolean {
  const zone = ENDS_IN_ZONE_NAME.exec(written);
  const text = zone && clockNamed(zone[1]!) ? written.slice(0, zone.index) : written;
  const date = IS_MORE_THAN_A_DATE.test(text) && readDate(rewriteToolForm(text.replace(/^\[(.*)\]$/, '$1')));
  return !!date && !Number.isNaN(readClock(splitAbbreviation(date.rest)?.clock ?? date.rest).time);
}

function mayStartName(word: string, next: string): boolean {
  if (!NAME_WORD.test(word) || !NAME_WORD.test(next)) return false;
  // A province and its city are the usual pair of words, and the cache knows them at once.
  const region = readRegion(word, next);
  return region instanceof Problem || region.listed !== 'city';
}
