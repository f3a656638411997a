import { currentRows } from '@/server/store/fold/tail';
import { empty, join, type Session, sql } from '@/server/store/session';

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

export async function listCityTotals(db: Session, day: number): Promise<CityTotal[]> {
  return db.rows(sql`
    SELECT c.id, c.name, p.id AS provinceId, p.name AS province, s.counted
    FROM ${await currentRows(db, 'city_days', { day: [day] })} s
    JOIN cities c ON c.id = s.city_id JOIN provinces p ON p.id = c.province_id WHERE s.counted > 0`);
}

export async function listAdTotals(db: Session, day: number): Promise<AdTotal[]> {
  return db.rows(sql`
    SELECT a.id, a.code, s.counted FROM ${await currentRows(db, 'ad_days', { day: [day] })} s
    JOIN ads a ON a.id = s.ad_id WHERE s.counted > 0`);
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

export async function listTopThree(
  db: Session,
  day: number,
  provinceId: number,
): Promise<{ code: string; counted: number }[]> {
  return db.rows(sql`
    SELECT a.code, s.counted FROM ${await currentRows(db, 'province_ad_days', { day: [day], province_id: [provinceId] })} s
    JOIN ads a ON a.id = s.ad_id WHERE s.counted > 0
    ORDER BY s.counted DESC, ${db.idOrder('a.code')} LIMIT 3`);
}

export async function listTickCounts(
  db: Session,
  firstTick: number,
  lastTick: number,
): Promise<{ code: string; tick: number; counted: number }[]> {
  return db.rows(sql`
    SELECT a.code, s.tick, s.counted FROM ${await currentRows(db, 'ad_ticks', { tick: { from: firstTick, to: lastTick } })} s
    JOIN ads a ON a.id = s.ad_id WHERE s.counted > 0`);
}
