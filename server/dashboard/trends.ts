import { regionKey } from '@/lib/click';
import { minuteOf } from '@/lib/days';
import { dimensionNamed } from '@/lib/dimensions';
import { groupItems } from '@/lib/group-items';
import type { Compared, TrendsData, TrendsParams } from '@/lib/views/dashboard';
import type { Days } from '@/lib/views/filter';
import { type Counts, type Point, type Subject, sumCounts } from '@/lib/views/rows';
import { groupSubject } from '@/server/query/groups';
import { inDays, inMinutes, type Row, type TimeRange } from '@/server/query/query';
import type { SpendAnswer } from '@/server/query/spend';
import { resolveProvince } from '@/server/regions';
import { findOwnKeys } from '@/server/store/dashboard/own-data';
import { findProvincesOfCities, resolveFilter } from '@/server/store/dashboard/selection';
import { adSubject, provinceSubject } from '@/server/store/dashboard/subjects';
import { conversionsOf, type ConversionSums, withConversions } from './conversions';
import type { Parsed, trendsParams } from './params';
import { byCounted, leading } from './ranking';
import { CLICKS, datesWithin, type Report, unlistedAd } from './report';
import { spendOf, withSpend } from './spend';
import { startOfMinute } from './spans';
import { type DayLimits, pointsAt, pointStarts, type TimeAxis, timeAxisOf } from './time-axis';

const DEFAULT_SERIES = 5;

type Params = Parsed<typeof trendsParams> & Pick<TrendsParams, 'totalOnly' | 'spend' | 'conversions'>;

interface Line {
  /** Absent for a value that the store has never seen. */
  id: number | undefined;
  subject: Subject;
  /** A filter on the same dimension rules it out. */
  isExcluded?: boolean;
}

export async function loadTrends(report: Report, params: Params, limits: DayLimits): Promise<TrendsData> {
  const { by, compare, totalOnly } = params;
  const { calendar, now } = report;
  const axis = await timeAxisOf(report, params, limits);
  const range = axis.isWholeDays ? inDays(axis.days) : inMinutes(axis.span);
  const overTime = { measures: CLICKS, range, interval: axis.interval };

  let wanted: Line[] = [];
  if (compare?.length) wanted = await findLines(report, by, compare, axis.days);
  else if (!totalOnly) wanted = await findLeaders(report, by, axis, range);
  const lines = wanted.filter(({ isExcluded }) => !isExcluded);
  const ids = lines.flatMap(({ id }) => id ?? []);
  // The line of the clicks that have no label is what the others leave, so it takes all of them.
  const within = ids.includes(0) ? undefined : { [by]: ids };
  const rows = ids.length > 0 ? await report.sum({ ...overTime, by: [by], within }) : [];
  const byLine = groupItems(rows, (row) => row[by]);
  const total = await report.sum(overTime);

  const starts = pointStarts(calendar, axis).map(startOfMinute);
  const ends = [...starts.slice(1), startOfMinute(axis.span.to + 1)];
  if (axis.unfinished) {
    // The future is left out, except where a click was stamped a little ahead of the clock.
    const end = Math.max(now, total.at(-1)?.time ?? now);
    starts.length = starts.findLastIndex((start) => start <= end) + 1;
  }
  const currency = params.spend ? await report.currency() : null;
  const spent = currency ? await spendOf(report, { range, interval: axis.interval }) : undefined;
  const spentByLine =
    currency && ids.length > 0
      ? await spendOf(report, { range, interval: axis.interval, by: [by], within })
      : undefined;
  const converted = params.conversions ? await conversionsOf(report, { range, interval: axis.interval }) : undefined;
  const convertedByLine =
    converted && ids.length > 0
      ? await conversionsOf(report, { range, interval: axis.interval, by: [by], within })
      : undefined;
  function draw(
    some: Point[] = [],
    spend: SpendAnswer<never> | undefined,
    conversions: ConversionSums<never>['rows'] = [],
  ): TrendsData['total'] {
    const points = pointsAt(starts, some);
    const clicks = { ...sumCounts(points), points };
    const line = converted ? withConversions(clicks, { ...converted, rows: conversions }) : clicks;
    return currency && spend ? withSpend(report, line, spend, currency) : line;
  }
  function drawLine({ id, subject }: Line): TrendsData['series'][number] {
    const spend = spent && {
      incompleteDays: spentByLine?.incompleteDays ?? [],
      rows: spentByLine?.rows.filter((row) => row[by] === id) ?? [],
    };
    const conversions = convertedByLine?.rows.filter((row) => row[by] === id);
    return { ...subject, ...draw(id === undefined ? [] : byLine.get(id), spend, conversions) };
  }
  const [drawnTotal, series] = [draw(total, spent, converted?.rows), lines.map(drawLine)];
  return {
    scope: { ...(await report.describe(axis.days)), minutesPruned: datesWithin(report.lacking.minutes, axis.days) },
    ignored: axis.ignoresRange ? ['range'] : [],
    unfinished: axis.unfinished,
    ...(axis.unfinished && { latestMinute: startOfMinute(minuteOf(now)) }),
    until: ends[starts.length - 1]! - 1,
    interval: axis.interval,
    total: drawnTotal,
    series,
    excluded: wanted.filter(({ isExcluded }) => isExcluded).map(({ subject }) => subject),
  };
}

async function findLeaders(report: Report, by: Compared, axis: TimeAxis, range: TimeRange): Promise<Line[]> {
  const all = { measures: CLICKS, by: [by], range };
  const readsAdMinutes = by === 'ad' && !axis.isWholeDays && !(await report.runner.check(report.query(all))).isFromLog;
  const rows = readsAdMinutes ? await sumLeadingAds(report, axis) : await report.sum(all);
  return (await leading(report, by, rows, DEFAULT_SERIES, byCounted)).map(({ subject, row }) => ({
    id: row[by],
    subject,
  }));
}

/**
 * A day of minutes for all ads is over a million rows. No ad has more clicks in the span than in the days that it
 * touches. So the days' leaders are summed first, and then only the ads whose days reach the least of those.
 */
async function sumLeadingAds(report: Report, { span, days }: TimeAxis): Promise<Row<keyof Counts, Compared>[]> {
  const byAd = { measures: CLICKS, by: ['ad'] as Compared[] };
  const daily = (await report.sum({ ...byAd, range: inDays(days) })).sort(byCounted);
  const sumSpan = (some: typeof daily): Promise<typeof daily> =>
    report.sum({ ...byAd, range: inMinutes(span), within: { ad: some.map(({ ad }) => ad) } });
  const first = await sumSpan(daily.slice(0, DEFAULT_SERIES));
  const least = first.length < DEFAULT_SERIES ? 0 : Math.min(...first.map(({ counted }) => counted));
  return first.concat(await sumSpan(daily.slice(DEFAULT_SERIES).filter(({ counted }) => counted >= least)));
}

async function findLines(report: Report, by: Compared, names: string[], days: Days): Promise<Line[]> {
  const { scope, filter } = report;
  // To an advertiser, a region that only others have clicks in is like one that the store has never seen.
  const ownKeys = async (key: 'province' | 'city'): Promise<number[] | undefined> =>
    by === 'province' && scope.advertiser !== null
      ? report.runner.read((db) => findOwnKeys(db, scope, key, days))
      : undefined;
  const [ownProvinces, ownCities] = [
    await ownKeys('province'),
    filter.city === undefined ? undefined : await ownKeys('city'),
  ];
  const lines = new Map<string, Line>();
  for (const name of names) {
    const { id, isExcluded } = await report.runner.read(async (db) => {
      const [id] = (await resolveFilter(db, scope, { [dimensionNamed(by).filter]: name }))[by]!.filter(
        (each) => ownProvinces?.includes(each) ?? true,
      );
      if (by !== 'ad' && by !== 'province') return { id, isExcluded: (filter[by] ?? name) !== name };
      const { city, [by]: allowed } = await resolveFilter(db, scope, filter);
      const provinces = by === 'province' && city && (await findProvincesOfCities(db));
      const lacksCity =
        provinces && !city.some((each) => provinces.get(each) === id && (ownCities?.includes(each) ?? true));
      return { id, isExcluded: id !== undefined && (allowed?.includes(id) === false || lacksCity === true) };
    });
    const subject = id === undefined ? unseenSubject(by, name) : (await report.name(by, [id])).get(id)!;
    lines.set(by === 'province' ? regionKey(subject.key) : name, { id, subject, isExcluded });
  }
  return [...lines.values()];
}

function unseenSubject(by: Compared, name: string): Subject {
  if (by === 'ad') return adSubject(unlistedAd(name));
  return by === 'province' ? provinceSubject(resolveProvince(name)) : groupSubject(by, name);
}
