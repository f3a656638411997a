// What a column holds is told by its key and never by a value, since a user's text may look like anything.
import type { Calendar } from '@/lib/calendar';
import type { Language } from '@/lib/i18n/language';
import { dashboardColumnTitles } from '@/lib/messages/columns';
import { codeLabels, downloadMessages, fieldTitles } from '@/lib/messages/downloads';
import { type Column, Percent, type TableCell } from '@/server/export/columns';

const TIME_KEY = /^(at|time|clickTime|minute)$|At$/;
const RATE_KEY = /^(rate|share|ctr|change)$|(Rate|Share|Ctr|Change)$/;

export const isTimeKey = (key: string): boolean => TIME_KEY.test(key);

/** Returns the function that rewrites the plain cells of one column for people. */
export function cellWriter(
  table: string,
  key: string,
  lang: Language,
  calendar: Calendar,
): (cell: TableCell) => TableCell {
  const { yes, no } = downloadMessages[lang];
  const labels = new Map(Object.entries(codeLabels(lang)[`${table}.${key}`] ?? {}));
  const [isTime, isRate] = [isTimeKey(key), RATE_KEY.test(key)];
  return (cell) => {
    if (typeof cell === 'boolean') return cell ? yes : no;
    if (typeof cell !== 'string' && typeof cell !== 'number') return cell;
    if (isTime) return localTime(cell, calendar, key === 'minute');
    if (typeof cell === 'string') return labels.get(cell) ?? cell;
    if (isRate) return new Percent(cell);
    return Number.isInteger(cell) ? cell : Number(cell.toFixed(2));
  };
}

/** `2026-03-01 09:05:30`, which spreadsheets read as a time. */
function localTime(instant: string | number, calendar: Calendar, toTheMinute: boolean): TableCell {
  const time = new Date(instant).getTime();
  if (Number.isNaN(time)) return instant;
  return new Date(calendar.wallTime(time))
    .toISOString()
    .slice(0, toTheMinute ? 16 : 19)
    .replace('T', ' ');
}

/** A column's title for people, also where its plain title is the field's name. */
export function readableTitle({ key, title }: Pick<Column<unknown>, 'key' | 'title'>, lang: Language): string {
  const given = title?.[lang] ?? (dashboardColumnTitles[lang] as Record<string, string>)[key] ?? key;
  return given === key ? (fieldTitles[key] ?? inWords(key)) : given;
}

/** `clickCategoryId` as `Click category ID`. */
function inWords(key: string): string {
  return key
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase()
    .replace(/\b(id|ip|ctr)(s?)\b/g, (_, short: string, plural: string) => short.toUpperCase() + plural)
    .replace(/^./, (first) => first.toUpperCase());
}
