// Reads a report's clicks and those of the period before by every dimension at once, and explains their difference.
import { dimensionNamed, type DimensionName, type FilterField } from '@/lib/dimensions';
import { LABEL_NAMES } from '@/lib/fields';
import type { Change, ChangesData } from '@/lib/views/changes';
import { type Subject, sumCounts } from '@/lib/views/rows';
import { forEachInTurns } from '@/server/columns/sliceable';
import { daysBefore, sumPeriodBefore } from '@/server/dashboard/period-before';
import type { Report } from '@/server/dashboard/report';
import { inMinutes } from '@/server/query/query';
import { findOfferedFilters } from '@/server/store/dashboard/offered-filters';
import { type Cube, explain, type Part } from './explain';

const MOST_CHANGES = 10;
/** With more clicks than this in the two periods, cities are left out, and a quick answer does not read the log. */
const MANY_CLICKS = 2_000_000;

/** Of two segments with the very same clicks, the one whose dimension comes first here is named. */
const OF_ADS: DimensionName[] = ['ad', 'advertiser', 'adType'];
const OF_PROVINCES: DimensionName[] = ['province', 'area'];

type Scored = Change & { score: number };

export async function loadChanges(report: Report, { isQuick = false } = {}): Promise<ChangesData> {
  const clicks = sumCounts(await report.sum({ measures: ['counted', 'filtered'] })).counted;
  const before = await sumPeriodBefore(report);
  const totals = { clicks, clicksBefore: before && sumCounts(before).counted };
  if (!clicks || !totals.clicksBefore) return { ...totals, rows: [], isPartial: false };

  const offered = await report.runner.read((db) => findOfferedFilters(db, report.scope));
  const usable = (names: DimensionName[]): DimensionName[] =>
    names.filter((name) => offered.includes(dimensionNamed(name).filter));
  const stored = sumCounts(await report.storedDays({ from: daysBefore(report).from, to: report.days.to }));
  const isLarge = stored.counted + stored.filtered > MANY_CLICKS;
  const [ofAds, ofProvinces, labels] = [usable(OF_ADS), usable(OF_PROVINCES), usable([...LABEL_NAMES])];
  const all = [...ofAds, ...ofProvinces, ...labels, ...(isLarge ? [] : usable(['city']))];
  const mayRead = async (by: DimensionName[]): Promise<boolean> =>
    !(isQuick && isLarge && (await needsLog(report, by)));

  const whole = (await mayRead(all)) && (await explainBy(report, all));
  if (whole) return { ...totals, rows: whole.map(withoutScore), isPartial: false };

  // The sums are kept longer than the log, but each table of them has only some of the dimensions.
  const found = new Map<string, Scored>();
  const groups = [ofProvinces, ...labels.map((label) => [label])];
  for (const by of report.includesToday ? [ofAds, ...groups] : groups.map((group) => [...ofAds, ...group])) {
    for (const row of ((await mayRead(by)) && (await explainBy(report, by))) || []) found.set(row.key, row);
  }
  const rows = [...found.values()].sort((a, b) => b.score - a.score).slice(0, MOST_CHANGES);
  return { ...totals, rows: rows.map(withoutScore), isPartial: true };
}

function withoutScore({ key, filters, subjects, clicks, clicksBefore }: Scored): Change {
  return { key, filters, subjects, clicks, clicksBefore };
}

async function needsLog(report: Report, by: DimensionName[]): Promise<boolean> {
  // The last day before today is cut at this minute.
  const range = report.includesToday && { range: inMinutes({ from: 0, to: 0 }) };
  return (await report.runner.check(report.query({ measures: ['counted'], by, ...range }))).isFromLog;
}

/** Null when a part of either period is no longer known by these dimensions. */
async function explainBy(report: Report, by: DimensionName[]): Promise<Scored[] | null> {
  const before = await sumPeriodBefore(report, by);
  const now = before && (await report.sumIfComplete({ measures: ['counted'], by }));
  if (!before || !now) return null;
  const rows = [...now, ...before];
  const cube: Cube = {
    values: by.map(() => new Int32Array(rows.length)),
    now: Float64Array.from(rows, ({ counted }, index) => (index < now.length ? counted : 0)),
    before: Float64Array.from(rows, ({ counted }, index) => (index < now.length ? 0 : counted)),
  };
  const subjects: Subject[][] = [];
  for (const [index, dimension] of by.entries()) {
    const places = new Map<number, number>();
    let at = 0;
    await forEachInTurns(rows, (row) => {
      if (!places.has(row[dimension])) places.set(row[dimension], places.size);
      cube.values[index]![at++] = places.get(row[dimension])!;
    });
    const named = await report.name(dimension, [...places.keys()]);
    subjects.push([...places.keys()].map((value) => named.get(value)!));
  }

  const cityNames = (subjects[by.indexOf('city')] ?? []).map(({ city }) => city!.name);
  const repeated = new Set(cityNames.filter((name, index) => cityNames.indexOf(name) !== index));
  const subjectsOf = (parts: Part[]): Subject[] =>
    parts.toSorted(([a], [b]) => a - b).map(([dimension, value]) => subjects[dimension]![value]!);
  // No filter asks for the clicks that have no label, and a city beside another filter has no room for its province.
  const canName = (parts: Part[]): boolean =>
    subjectsOf(parts).every(
      ({ group, city }) => group?.name !== null && !(parts.length > 1 && repeated.has(city?.name ?? '')),
    );
  return (await explain(cube, canName, MOST_CHANGES)).map(({ parts, ...counts }) => {
    const named = subjectsOf(parts);
    const filters = Object.assign(
      {},
      ...named.map((subject) => filterOf(subject, named.length === 1)),
    ) as Change['filters'];
    return { key: JSON.stringify(filters), filters, subjects: named, ...counts };
  });
}

export function filterOf(
  { ad, province, city, group }: Subject,
  isAlone: boolean,
): Partial<Record<FilterField, string>> {
  if (group) return { [dimensionNamed(group.dimension).filter]: group.name! };
  if (ad) return { adId: ad.adId };
  return { ...((isAlone || !city) && { province: province!.name }), ...(city && { city: city.name }) };
}
