import { formatDay } from '@/lib/days';
import type { Language } from '@/lib/i18n/language';
import { downloadMessages } from '@/lib/messages/downloads';
import type { DownloadContext } from './context';

/** File systems take 255 bytes, and a Chinese character takes three. */
const MAX_FILTER_LETTERS = 40;

/** The name of a table without the days that its plain file name may end in. */
export function tableName(name: string): string {
  return name.replace(/(-\d{4}-\d\d-\d\d)+$/, '');
}

/** Such as `breakdown_by-ad_Guangdong_2026-03-01_2026-03-07`. A table that is not about days is dated today. */
export function readableFileName(
  table: string,
  lang: Language,
  { calendar, days, filters, search, groupedBy }: DownloadContext,
  isIncomplete: boolean,
): string {
  const t = downloadMessages[lang];
  const dates = days ? [...new Set([days.from, days.to])] : [calendar.dayOf(Date.now())];
  // Users name ads and advertisers, so only letters and digits are kept.
  const values = [...filters.map(({ value }) => value), ...(search ? [`${t.search} ${search}`] : [])];
  const words = values.map((value) => value.match(/[\p{L}\p{N}]+/gu)?.join('-')).filter(Boolean);
  const filtered = [...words.join('_')].slice(0, MAX_FILTER_LETTERS).join('');
  // The number of a shop's task is part of its tables' names.
  const task = /\d+/.exec(table)?.[0] ?? '';
  const title = t.files[table.replace(/\d+/, '#')]?.replace('#', task) ?? table;
  const grouping = groupedBy && t.by(groupedBy.labels[lang].singular);
  return [title, grouping, filtered, ...dates.map(formatDay), isIncomplete && t.incomplete].filter(Boolean).join('_');
}
