import { isObject, type JsonObject } from './parse-object';
import { timeValueText } from './time-values';

/** An object as a row. Nested keys are joined by dots: `user.id`. Those from a list of pairs, as in `params[].id`, rank as deeply nested. */
export interface FlatObject {
  keys: string[];
  values: unknown[];
}

export function flatten(object: JsonObject, into: FlatObject = { keys: [], values: [] }, prefix = ''): FlatObject {
  for (const key in object) {
    const written = object[key];
    const value = typeof written === 'object' ? (timeValueText(written) ?? pairsAsObject(written) ?? written) : written;
    if (isObject(value)) {
      // The prefix is repeated for every key below it, so a huge one is cut.
      flatten(value, into, `${prefix}${key}${Array.isArray(written) ? '[]' : ''}.`.slice(0, 200));
    } else {
      into.keys.push(prefix + key);
      into.values.push(value);
    }
  }
  return into;
}

/** `[{"key": "ad_id", "value": {"string_value": "a1"}}]`, as BigQuery, OpenTelemetry and others write a map. */
function pairsAsObject(list: unknown): JsonObject | undefined {
  const isPair = (item: unknown): item is JsonObject =>
    isObject(item) && typeof (item.key ?? item.name) === 'string' && 'value' in item;
  if (!Array.isArray(list) || list.length === 0 || !list.every(isPair)) return undefined;
  return Object.fromEntries(list.map(({ key, name, value }) => [key ?? name, untyped(value)]));
}

function untyped(value: unknown): unknown {
  const isTyped = isObject(value) && Object.keys(value).every((key) => /(?:_v|V)alue$/.test(key));
  return isTyped ? (Object.values(value).find((each) => each !== null) ?? null) : value;
}

/** Null and arrays are empty. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value.trim();
  return typeof value === 'number' || typeof value === 'boolean' ? `${value}` : '';
}
