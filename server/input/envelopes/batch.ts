import { conversionMeaningOf, meaningOf } from '@/server/input/clicks/header-names';
import { roleOf } from '@/server/input/events/event-names';
import { isObject } from '@/server/input/json/parse-object';
import { type Envelope, firstText } from './envelope';

const CLICK_LISTS = ['batch', 'events', 'records', 'clicks', 'data', 'items', 'rows', 'logs', 'list'];
export const LIST_KEYS = [...CLICK_LISTS, 'conversions', 'orders'];
const SHARED_OBJECTS = ['context', 'common', 'user', 'device', 'geo'];

function isShared(key: string, readsConversions: boolean): boolean {
  if (readsConversions && /^(?:advertiser|currency)$/.test(conversionMeaningOf(key)?.field ?? '')) return true;
  const field = meaningOf(key)?.field;
  return field
    ? field !== 'time' && field !== 'clickId'
    : SHARED_OBJECTS.includes(key) || roleOf(key, false) === 'event';
}

/** A list of events under one key, such as Segment's `batch`. Each event inherits the user, region and context beside the list. */
export const batch: Envelope = (object, { isRecord, readsConversions }) => {
  const key = (readsConversions ? LIST_KEYS : CLICK_LISTS).find(
    (key) => Array.isArray(object[key]) && (key === 'batch' || object[key].some(isObject)),
  );
  if (!key || isRecord()) return undefined;
  const entries = Object.entries(object);
  const shared = Object.fromEntries(entries.filter(([key]) => isShared(key, readsConversions)));
  const times = entries.filter(([key]) => meaningOf(key)?.field === 'time').map(([, time]) => time);
  const addedTime = firstText(...times, object.sentAt);
  return (object[key] as unknown[]).map((item) => {
    if (!isObject(item)) return { line: firstText(item) ?? '{}', addedTime };
    const context = isObject(shared.context) &&
      isObject(item.context) && { context: { ...shared.context, ...item.context } };
    return { record: { ...shared, ...item, ...context }, outer: { ...object, [key]: item }, addedTime };
  });
};
