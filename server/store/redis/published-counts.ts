import { compareIds } from '@/lib/click';
import { findFirstAds, findSubjects } from '@/server/store/dashboard/subjects';
import { findProvincesOfCities } from '@/server/store/dashboard/selection';
import { empty, join, type Session, sql } from '@/server/store/session';
import type { TableRequest } from '@/server/store/sums/read-rows';
import { readSums } from '@/server/store/sums/read-sums';
import { tableNamed } from '@/server/store/sums/tables';

export interface WrittenDay {
  day: number;
  counted: number;
  writtenAt: number;
  /** How many steps of corrections have changed the day. */
  corrections: number;
}

export interface CityTotal {
  id: number;
  name: string;
  provinceId: number;
  province: string;
  counted: number;
}

export interface AdTotal {
  id: number;
  code: string;
  counted: number;
}

export function listDaysWrittenSince(db: Session, since: number): Promise<WrittenDay[]> {
  return db.rows(sql`
    SELECT d.day, d.counted, d.written_at AS writtenAt, COALESCE(c.steps, 0) AS corrections
    FROM days d LEFT JOIN corrected_days c ON c.day = d.day
    WHERE d.written_at > ${since} AND d.counted > 0 ORDER BY d.day`);
}

/** The days that a correction has left with no counted click. */
export async function listEmptiedDays(db: Session): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT c.day FROM corrected_days c LEFT JOIN days d ON d.day = c.day WHERE COALESCE(d.counted, 0) = 0`);
  return rows.map(({ day }) => day);
}

/** The counted clicks of each value of the table's last key, at each time. */
async function listCounted(
  db: Session,
  name: string,
  span: TableRequest['span'],
  filter: TableRequest['filter'] = {},
): Promise<{ time: number; id: number; counted: number }[]> {
  const table = tableNamed(name);
  const by = table.keys.slice(-1);
  const { keys, values } = await readSums(db, { table, measures: ['counted'], span, filter, byTime: true, by });
  const rows = Array.from(values[0]!, (counted, index) => ({ time: keys[0]![index]!, id: keys[1]![index]!, counted }));
  return rows.filter(({ counted }) => counted > 0);
}

async function withCodes<Row extends { id: number }>(db: Session, rows: Row[]): Promise<(Row & { code: string })[]> {
  const ads = await findSubjects(db, 'ad', [...new Set(rows.map(({ id }) => id))]);
  return rows.map((row) => ({ ...row, code: ads.get(row.id)!.key }));
}

export async function listCityTotals(db: Session, day: number): Promise<CityTotal[]> {
  const [cities, provinces] = [await findSubjects(db, 'city'), await findProvincesOfCities(db)];
  return (await listCounted(db, 'city_days', { from: day, to: day })).map(({ id, counted }) => {
    const { city, province } = cities.get(id)!;
    return { id, name: city!.name, provinceId: provinces.get(id)!, province: province!.name, counted };
  });
}

export async function listAdTotals(db: Session, day: number): Promise<AdTotal[]> {
  return withCodes(db, await listCounted(db, 'ad_days', { from: day, to: day }));
}

/** For all ads when `adIds` is null. */
export function listCityAdCounts(
  db: Session,
  day: number,
  cityIds: number[],
  adIds: number[] | null,
): Promise<{ cityId: number; adId: number; counted: number }[]> {
  return db.rows(sql`
    SELECT city_id AS cityId, ad_id AS adId, counted FROM city_ad_days
    WHERE day = ${day} AND city_id IN (${join(cityIds)}) ${adIds ? sql`AND ad_id IN (${join(adIds)})` : empty}
      AND counted > 0`);
}

export async function listTopThree(db: Session, day: number, provinceId: number): Promise<AdTotal[]> {
  const ads = await listCounted(db, 'province_ad_days', { from: day, to: day }, { province_id: [provinceId] });
  const least = ads.sort((a, b) => b.counted - a.counted)[2]?.counted ?? 0;
  const tied = ads.filter(({ counted }) => counted === least).map(({ id }) => id);
  const first = await findFirstAds(db, tied, 3);
  const leaders = await withCodes(
    db,
    ads.filter(({ id, counted }) => counted > least || first.has(id)),
  );
  return leaders.sort((a, b) => b.counted - a.counted || compareIds(a.code, b.code)).slice(0, 3);
}

export async function listTickCounts(db: Session, from: number, to: number): Promise<(AdTotal & { tick: number })[]> {
  const rows = await withCodes(db, await listCounted(db, 'ad_ticks', { from, to }));
  return rows.map(({ time, ...row }) => ({ ...row, tick: time }));
}
