// An id is exact text. Only what an export put around it is taken off.
import type { Sentence } from '@/lib/i18n/define-messages';
import { quote } from '@/server/input/problem';
import { decodeHexEscapes } from '@/server/input/text/escapes';

/** `="007"`, `'007` and `` `007 `` keep a spreadsheet from turning an id into a number. */
const GUARDED = /^="([^"]*)"$|^['`](\d[\w-]*)['`]?$/;
const INVISIBLE_AT_ENDS = /^[\s\u200b-\u200f\u202a-\u202e]+|[\s\u200b-\u200f\u202a-\u202e]+$/g;
/** As pandas and spreadsheets write a number: 16.0 or 1,715. */
const FORMATTED_NUMBER = /^\d+\.0+$|^\d{1,3}(?:[,\u00a0]\d{3})+$/;
const MAX_GUARDED_LENGTH = 1000;

export function withoutGuards(id: string): string {
  if (id.length > MAX_GUARDED_LENGTH) return id;
  return decodeHexEscapes(id).replace(INVISIBLE_AT_ENDS, '').replace(GUARDED, '$1$2').trim();
}

export function isFormattedNumber(id: string): boolean {
  return FORMATTED_NUMBER.test(id);
}

export function formattedNumberWarning(id: string): Sentence {
  const plain = id.replace(/\.0+$|\D/g, '');
  return {
    en: `There are ids such as ${quote(id)}, which is not the same id as ${quote(plain)}. If a program formatted them as numbers, export them as text.`,
    zh: `有 ${quote(id)} 这样的 ID，它与 ${quote(plain)} 不是同一个 ID。如果是程序把它们格式化成了数字，请按文本重新导出。`,
  };
}
