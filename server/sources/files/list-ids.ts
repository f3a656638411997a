// What the blacklist and the catalogue share when they read ids from a file.
import { formattedNumberWarning, isFormattedNumber } from '@/server/input/clicks/ids';

const PRINTED_OUTPUT: [RegExp, string][] = [
  [
    /^\s*(?:\+[-+=]{3,}\+|[-+|: ]*-{4}[-+|: ]*|[┌├└][─┬┼┴]+.|\*{5,} \d+\. row \*{5,}|\(\d+ rows?\)|\d+ rows? in set.*)\s*$/,
    'is part of a table that a database client drew. Export the rows alone, as "mysql --batch" or "psql --csv" does.',
  ],
  [
    /^\s*\d+[)~#] |^[\w.-]+:\d+(?:\[\d+\])?> /,
    'is as redis-cli shows it on a screen. Export the list with "redis-cli --raw".',
  ],
];

/** Completes the sentence "Line 3 …" for a line that a tool printed for people, in which the ids are not as written. */
export function printedOutputFault(text: string): string | undefined {
  return PRINTED_OUTPUT.find(([form]) => form.test(text.slice(0, 2000)))?.[1];
}

/** The result's notes, which are absent when there is nothing to say. */
export function notesOnIds(ids: Iterable<string>): { notes?: string[] } {
  for (const id of ids) if (isFormattedNumber(id)) return { notes: [formattedNumberWarning(id).en] };
  return {};
}
