import { messageOf } from '@/server/errors';
import { MAX_JSON_DEPTH } from '@/server/input/limits';
import { Problem, quote } from '@/server/input/problem';
import { hexEscapesAsJson } from '@/server/input/text/escapes';

export type JsonObject = Record<string, unknown>;

/** A number that JSON.parse would not give back digit for digit. */
const INEXACT_NUMBER = /:\s*-?(?:\d{16}|\d+[.eE])/;
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const STRING_OR_NUMBER = new RegExp(String.raw`${STRING}|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`, 'gs');
const STRING_OR_BRACKET = new RegExp(String.raw`${STRING}|[{}[\]]`, 'gs');

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** If any number would lose digits, every number in the result is a string. */
export function parseObject(written: string): JsonObject | Problem {
  const text = written.includes('\\x') ? hexEscapesAsJson(written) : written;
  if (isTooDeep(text)) return new Problem('bad_json', `The JSON is nested more than ${MAX_JSON_DEPTH} levels deep.`);
  const exact = INEXACT_NUMBER.test(text)
    ? text.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`))
    : text;
  try {
    const value: unknown = JSON.parse(exact.endsWith(',') ? exact.slice(0, -1) : exact);
    return isObject(value) ? value : new Problem('bad_json', 'A record in JSON must be an object.');
  } catch (error) {
    return new Problem('bad_json', `The JSON is not valid: ${quote(messageOf(error), 120)}.`);
  }
}

function isTooDeep(text: string): boolean {
  if (text.indexOf('{', 1) < 0 && !text.includes('[')) return false;
  let depth = 0;
  for (const [token] of text.matchAll(STRING_OR_BRACKET)) {
    if (token === '}' || token === ']') depth--;
    else if (token[0] !== '"' && ++depth > MAX_JSON_DEPTH) return true;
  }
  return false;
}
