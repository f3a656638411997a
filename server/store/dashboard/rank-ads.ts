import { compareIds } from '@/lib/click';
import type { Ad } from '@/lib/views/rows';
import { AD_FIELDS } from '@/server/store/catalogue/find-ads';
import { raw, type Session, type Sql, sql } from '@/server/store/session';
import { among } from './count-rows';
import type { Selection } from './selection';
import { daySums, type Sum } from './sum-days';
import type { Periods } from './weeks';

export type RankedAd = Sum & { ad: Ad };

/** The `n` most counted ads, in order. Ties go to the shorter id, then by code point. */
export async function rankAds(db: Session, selection: Selection, periods: Periods, n: number): Promise<RankedAd[]> {
  const sums = await daySums(db, selection, periods, 'ad');
  const named = (rows: Sql): Sql => sql`
    SELECT x.id, x.counted, x.filtered, ${AD_FIELDS} FROM (${rows}) x ${raw(db.dialect.orderedJoin)} ads ON ads.id = x.id`;
  // One more than is shown, to see a tie for the last rank.
  let rows = await db.rows<Sum & Ad>(
    named(sql`SELECT * FROM (${sums}) x WHERE counted > 0 ORDER BY counted DESC LIMIT ${n + 1}`),
  );
  rows.sort((a, b) => b.counted - a.counted || compareIds(a.adId, b.adId));
  // Only then can the ids of ads that were cut off matter, and reading every ad's id doubles the cost.
  if (rows.length > n && rows[n]!.counted === rows[n - 1]!.counted) {
    rows = await db.rows(sql`
      ${named(sums)} WHERE x.counted >= ${rows[n]!.counted} ORDER BY x.counted DESC, ${db.idOrder('ads.code')} LIMIT ${n}`);
  }
  return rows.slice(0, n).map(({ id, counted, filtered, ...ad }) => ({ id, counted, filtered, ad }));
}

/** The selection narrowed to one of its provinces. */
export async function withinProvince(db: Session, selection: Selection, provinceId: number): Promise<Selection> {
  const cities = await db.rows<{ id: number }>(
    sql`SELECT id FROM cities WHERE province_id = ${provinceId} AND ${selection.cities ? among('id', selection.cities) : sql`TRUE`}`,
  );
  return { ...selection, provinces: [provinceId], cities: cities.map(({ id }) => id) };
}
