import { parseObject } from '@/server/input/json/parse-object';
import { Problem } from '@/server/input/problem';
import type { Envelope } from './envelope';

export function isJsonText(value: unknown): value is string {
  return typeof value === 'string' && (value[0] === '{' || value[0] === '[') && /^(?:\[\s*)?\{\s*"/.test(value);
}

/** Warehouses export an event's properties as JSON text, in one cell or under one key. It is opened if a field is missing. */
export const jsonText: Envelope = (object, { isRecord, isAdGiven, lacksField, namedKeys }) => {
  if (!Object.values(object).some(isJsonText)) return undefined;
  const keys = Object.keys(object).filter((key) => isJsonText(object[key]));
  const isNamed = (key: string): boolean => namedKeys.some((name) => name.startsWith(`${key}.`));
  if (!keys.some(isNamed) && !lacksField()) return undefined;
  const opened = keys.flatMap((key) => {
    const parsed = parseObject(`{"value":${object[key]}}`);
    return parsed instanceof Problem ? [] : [[key, parsed.value]];
  });
  if (opened.length > 0) return [{ record: { ...object, ...Object.fromEntries(opened) }, outer: {} }];
  // The ad may be in the damaged text, so the line is rejected for that, and not skipped as an event with no ad.
  return isAdGiven || isRecord() ? undefined : [{ line: `${object[keys[0]!]}`.replace(/[\r\n]/g, '\0') }];
};
