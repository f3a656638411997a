import { DIMENSIONS } from '@/lib/dimensions';
import type { KeyDimension, LogKey } from '@/lib/dimensions/dimension';
import type { Days, Filter } from '@/lib/views/filter';
import { type KeyFilter, sumTail } from '@/server/store/fold/tail';
import { join, raw, type Session, sql } from '@/server/store/session';
import { among, countRows } from './count-rows';
import { findLabelIds } from './labels';
import type { Selection } from './selection';

/** Impressions by the key of a province, city, ad, channel or device. They are summed under every filter. */
export async function sumImpressions(
  db: Session,
  { filter, selection }: { filter: Filter; selection: Selection },
  days: Days,
  by: KeyDimension | LogKey,
): Promise<Map<number, number>> {
  const { ads, cities } = selection;
  // The tables of impressions are kept by channel and device, and by no other label.
  if (by !== 'province' && by !== 'city' && by !== 'ad' && by !== 'channel' && by !== 'device') return new Map();
  const key = by === 'province' ? 'city_id' : (`${by}_id` as const);
  const [needsAd, needsCity] = [key === 'ad_id' || ads !== undefined, key === 'city_id' || cities !== undefined];
  const name = !needsAd ? 'city_impression_days' : needsCity ? 'impression_days' : 'ad_impression_days';
  const labels: KeyFilter = {};
  for (const { source, filter: field } of DIMENSIONS) {
    if (source.kind !== 'log') continue;
    if (source.key === 'channel' || source.key === 'device')
      labels[`${source.key}_id`] = await findLabelIds(db, source.key, filter[field]);
    else if (filter[field] !== undefined) return new Map();
  }

  // A day may have impressions and no click, so the table `days` does not list them all.
  const dayList = `(SELECT DISTINCT day FROM city_impression_days WHERE day BETWEEN ${days.from} AND ${days.to})`;
  const times = (await db.rows<{ day: number }>(raw(`SELECT day FROM ${dayList} t`))).map(({ day }) => day);
  const level = name === 'ad_impression_days' ? undefined : 'city';
  const rows = countRows(db, { name, time: { column: 'day', table: dayList }, level }, { times, regions: cities, ads });
  const conditions = Object.entries(labels).flatMap(([column, ids]) =>
    ids ? among(`s.${column}`, ids as number[]) : [],
  );
  const stored = await db.rows<{ id: number; impressions: number }>(sql`
    SELECT s.${raw(key)} AS id, CAST(SUM(s.impressions) AS SIGNED) AS impressions
    ${join([rows, ...conditions], ' AND ')} GROUP BY s.${raw(key)}`);
  const tail = await sumTail(db, name, { ...labels, day: days, city_id: cities, ad_id: ads?.ids }, [key]);

  const provinces = by === 'province' ? await findProvincesOfCities(db) : undefined;
  const sums = new Map<number, number>();
  for (const [id, impressions] of [...stored.map((row) => [row.id, row.impressions]), ...tail] as [number, number][]) {
    const group = provinces?.get(id) ?? id;
    if (impressions > 0) sums.set(group, (sums.get(group) ?? 0) + impressions);
  }
  return sums;
}

async function findProvincesOfCities(db: Session): Promise<Map<number, number>> {
  const rows = await db.rows<{ id: number; province: number }>(sql`SELECT id, province_id AS province FROM cities`);
  return new Map(rows.map(({ id, province }) => [id, province]));
}

export async function hasImpressions(db: Session): Promise<boolean> {
  return (await db.rows(sql`SELECT id FROM totals WHERE impressions > 0`)).length > 0;
}
