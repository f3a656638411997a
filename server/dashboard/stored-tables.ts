// The three tables that the API and `adpulse report` share.
import type { QueryScope } from '@/lib/access';
import { compareText } from '@/lib/click';
import { formatDay, minuteOf } from '@/lib/days';
import type { Language } from '@/lib/i18n/language';
import type { Filter } from '@/lib/views/filter';
import { type Subject, sumCounts } from '@/lib/views/rows';
import type { OpenOptions } from '@/server/click-log/click-log';
import type { Readers } from '@/server/click-log/log-query';
import { mapInTurns } from '@/server/columns/sliceable';
import { summing, type TableRoute } from '@/server/export/table-response';
import { daysOfRange } from '@/server/query/from-log';
import { type Grouping, inDays, inMinutes } from '@/server/query/query';
import type { Span } from '@/server/store/sums/request';
import { named } from './ranking';
import { CLICKS, datesWithin, daysOf, type Preset, type Report, Reports } from './report';
import { daysAfter, inChunks, keyedPages, nameIn, type RowSource } from './row-paging';
import { lastMinutes, minutesOfDays } from './spans';
import { BY_PROVINCE_AND_AD, rankByProvince } from './top';

const DEFAULT_TREND_MINUTES = 60;

export type TableRequest = Filter & { lang: Language };
export type TableOptions = OpenOptions & { scope: QueryScope };

export interface StoredTable<Row> extends TableRoute<Row> {
  /** The days in it that retention has made incomplete, or that the click log does not wholly cover. */
  incompleteDays(): Promise<string[]>;
}

type TableRow = Record<string, string | number | null>;
type Table = StoredTable<TableRow>;

/** By day, province, city and ad id. */
export function statsTable(readers: Readers, request: TableRequest, options: TableOptions): Table {
  const { lang } = request;
  const query = { measures: CLICKS, by: ['city', 'ad'] } as const;
  const keyOf = ({ province, city }: Subject): string => `${province!.name}\n${city!.name}`;
  const keys = ['date', 'province', 'city', 'adId', 'clicks', 'filtered', 'adName'];
  return storedTable(readers, request, options, { name: 'stats', keys, query }, async function* (report, after) {
    for (const { day } of await report.storedDays(daysAfter(report, after))) {
      const [date, range] = [formatDay(day), inDays({ from: day, to: day })];
      const cities = (
        await named(report, 'city', await report.sum({ measures: CLICKS, by: ['city'], filter: {}, range }))
      )
        .map(({ subject, row }) => ({ ...row, subject, key: keyOf(subject) }))
        .filter(({ key }) => after?.[0] !== day || key >= after[1])
        .sort((a, b) => compareText(a.key, b.key));
      for (const chunk of await inChunks(report, cities)) {
        const byId = new Map(chunk.map((each) => [each.city, each]));
        const sums = await report.sum({ ...query, range, within: { city: [...byId.keys()] } });
        yield await mapInTurns(
          await named(report, 'ad', sums),
          ({ subject: { ad }, row: { counted, filtered, city } }) => {
            const { key, subject } = byId.get(city)!;
            const row = {
              date,
              province: nameIn(lang, subject.province!),
              city: nameIn(lang, subject.city!),
              adId: ad!.adId,
              clicks: counted,
              filtered,
              adName: ad!.name,
            };
            return { sortKey: [day, key, ad!.adId], row };
          },
        );
      }
    }
  });
}

/** Each day is ranked by itself. By day, province and rank. */
export function topTable(readers: Readers, request: TableRequest & { n: number }, options: TableOptions): Table {
  const keys = ['date', 'province', 'rank', 'adId', 'clicks', 'adName'];
  const about = { name: 'top', keys, query: BY_PROVINCE_AND_AD };
  const table = storedTable(readers, request, options, about, async function* (report, after, endsChunk) {
    for (const { day } of await report.storedDays(daysAfter(report, after, endsChunk))) {
      const sums = await report.sum({ ...BY_PROVINCE_AND_AD, range: inDays({ from: day, to: day }) });
      yield [...(await rankByProvince(report, sums, request.n)).values()].flatMap(({ province, ads }) =>
        ads.map(({ ad, counted }, index) => ({
          sortKey: [day, province.key, String(index + 1)],
          row: {
            date: formatDay(day),
            province: nameIn(request.lang, province.province!),
            rank: index + 1,
            adId: ad.adId,
            clicks: counted,
            adName: ad.name,
          },
        })),
      );
    }
  });
  return { ...table, addUp: summing('clicks'), totals: undefined };
}

/** By minute, and then by ad or province. A minute with no click has no row. */
export function trendTable(
  readers: Readers,
  request: TableRequest & { minutes?: number; by: 'ad' | 'province' },
  options: TableOptions,
): Table {
  const { by, lang } = request;
  const { calendar } = readers.store;
  const span = trendSpan(readers, request);
  const query = { measures: CLICKS, by: [by], range: inMinutes(span), interval: 'minute' as const };
  const keys =
    by === 'ad' ? ['minute', 'adId', 'clicks', 'filtered', 'adName'] : ['minute', 'province', 'clicks', 'filtered'];
  return storedTable(readers, request, options, { name: 'trend', keys, query }, async function* (report, after) {
    const rest = { ...span, from: Math.max(span.from, after?.[0] ?? span.from) };
    const source = (await report.runner.check(report.query(query))).isFromLog ? 'log' : undefined;
    for (const { day } of await report.storedDays(daysOfRange(calendar, inMinutes(rest)))) {
      const whole = minutesOfDays(calendar, { from: day, to: day });
      const range = inMinutes({ from: Math.max(rest.from, whole.from), to: Math.min(rest.to, whole.to) });
      // The stored minutes are sized by all clicks, which is quicker than under the filter.
      const sizing = { ...query, by: [], range, ...(!source && { filter: {} }) };
      for (const chunk of await inChunks(report, (await report.answer(sizing, source)).rows)) {
        const minutes = inMinutes({ from: minuteOf(chunk[0]!.time), to: minuteOf(chunk.at(-1)!.time) });
        const { rows } = await report.answer({ ...query, range: minutes }, source);
        yield await mapInTurns(
          await named(report, by, rows),
          ({ subject: { key, ad, province }, row: { time, counted, filtered } }) => {
            const minute = new Date(time).toISOString();
            const row: TableRow = ad
              ? { minute, adId: ad.adId, clicks: counted, filtered, adName: ad.name }
              : { minute, province: nameIn(lang, province!), clicks: counted, filtered };
            return { sortKey: [minuteOf(time), '', key], row };
          },
        );
      }
    }
  });
}

/** Days alone give those days whole, minutes alone the latest minutes, and both the latest minutes of those days. */
function trendSpan({ store: { calendar } }: Readers, request: Filter & { minutes?: number }): Span {
  const now = Date.now();
  if (!(request.range ?? request.from ?? request.to)) return lastMinutes(now, request.minutes ?? DEFAULT_TREND_MINUTES);
  const days = minutesOfDays(calendar, daysOf(request, calendar.dayOf(now)));
  if (request.minutes === undefined) return days;
  const to = Math.min(days.to, minuteOf(now));
  return { from: Math.max(days.from, to - request.minutes + 1), to };
}

/** `query` is the whole table as one query, which says where it is read and which days are incomplete. */
function storedTable(
  readers: Readers,
  filter: Filter,
  { scope, ...options }: TableOptions,
  { name, keys, query }: { name: string; keys: string[]; query: Preset<'counted' | 'filtered', Grouping> },
  source: RowSource<TableRow>,
): Table {
  // The clock is read once, so that a download that runs past midnight keeps its days.
  const reports = new Reports(readers, { scope, filter, now: Date.now() }, options);
  async function totals(report: Report): Promise<TableRow> {
    const { isFromLog } = await report.runner.check(report.query(query));
    const { rows } = await report.answer(
      { measures: CLICKS, ...(query.range && { range: query.range }) },
      isFromLog ? 'log' : undefined,
    );
    const { counted, filtered } = sumCounts(rows);
    return { clicks: counted, filtered };
  }
  async function incompleteDays(report: Report): Promise<string[]> {
    const whole = report.query(query);
    const days = daysOfRange(report.calendar, whole.range);
    const pruned = (await report.storedDays(days)).filter(({ countersPruned }) => countersPruned).map(({ day }) => day);
    return datesWithin([...pruned, ...(await report.runner.check(whole)).incompleteDays], days);
  }
  return {
    name,
    columns: keys.map((key) => ({ key })),
    page: keyedPages(reports, source),
    addUp: summing('clicks', 'filtered'),
    totals: () => reports.run(totals),
    incompleteDays: () => reports.run(incompleteDays),
  };
}
