// What the blacklist and the catalogue share when they read ids from a file.
import type { Sentence } from '@/lib/i18n/define-messages';
import { formattedNumberWarning, isFormattedNumber } from '@/server/input/clicks/ids';

const PRINTED_OUTPUT: [RegExp, Sentence][] = [
  [
    /^\s*(?:\+[-+=]{3,}\+|[-+|: ]*-{4}[-+|: ]*|\|[-|: ]*-[-|: ]*|[┌├└][─┬┼┴]+.|\*{5,} \d+\. row \*{5,}|\(\d+ rows?\)|\d+ rows? in set.*)\s*$/,
    {
      en: 'It is part of a table that a database client or Markdown drew. Give the rows alone, as "mysql --batch" or "psql --csv" does.',
      zh: '这一行是数据库客户端或 Markdown 画出的表格边框。请只保留数据行，例如用 "mysql --batch" 或 "psql --csv" 导出。',
    },
  ],
  [
    /^\s*\d+[)~#] |^[\w.-]+:\d+(?:\[\d+\])?> /,
    {
      en: 'It is as redis-cli shows it on a screen. Export the list with "redis-cli --raw".',
      zh: '这一行是 redis-cli 的屏幕输出。请用 "redis-cli --raw" 导出。',
    },
  ],
];

/** For a line that a tool printed for people, in which the ids are not as written. */
export function printedOutputFault(text: string): Sentence | undefined {
  return PRINTED_OUTPUT.find(([form]) => form.test(text.slice(0, 2000)))?.[1];
}

/** The line that opens or closes a block of Markdown, which comes along with a list that is copied from a chat. */
export function isFence(text: string): boolean {
  return /^\s*(?:`{3,}|~{3,})\w*\s*$/.test(text);
}

export function atLine(line: number, { en, zh }: Sentence): Sentence {
  return { en: `Line ${line}: ${en}`, zh: `第 ${line} 行：${zh}` };
}

export function notesOnIds(ids: string[]): Sentence[] {
  const formatted = ids.find(isFormattedNumber);
  return formatted === undefined ? [] : [formattedNumberWarning(formatted)];
}
