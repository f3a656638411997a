// Which days have clicks with a cost of their own. These are for a read transaction, and include the unfolded tail.
import type { Days } from '@/lib/views/filter';
import { readTail } from '@/server/store/fold/tail';
import { among, type Session, sql } from '@/server/store/session';
import { AD_COST_DAYS } from '@/server/store/sums/tables';

/** Whether a counted click of these days carries a cost. It costs one index probe. */
export async function hasCosts(db: Session, { from, to }: Days): Promise<boolean> {
  const stored = await db.rows(
    sql`SELECT day FROM ad_cost_days WHERE day BETWEEN ${from} AND ${to} AND costed > 0 LIMIT 1`,
  );
  return stored.length > 0 || (await listUnfolded(db, { from, to })).length > 0;
}

/** In order. With `isOwed`, only the days on which an ad that has costs also has owed clicks. */
export async function listCostDays(
  db: Session,
  { from, to }: Days,
  { ads, isOwed }: { ads?: readonly number[]; isOwed: boolean },
): Promise<number[]> {
  const owed = isOwed ? sql`JOIN ad_days a ON a.day = c.day AND a.ad_id = c.ad_id AND a.owed > 0` : sql``;
  const stored = await db.rows<{ day: number }>(sql`
    SELECT d.day FROM days d WHERE d.day BETWEEN ${from} AND ${to} AND (
      SELECT 1 FROM ad_cost_days c ${owed}
      WHERE c.day = d.day AND c.costed > 0 AND ${ads ? among('c.ad_id', ads) : sql`TRUE`} LIMIT 1) IS NOT NULL`);
  const days = new Set(stored.map(({ day }) => day));
  const wanted = ads && new Set(ads);
  for (const [day, unfolded] of await listUnfolded(db, { from, to })) {
    const candidates = [...unfolded].filter((ad) => wanted?.has(ad) ?? true);
    if (days.has(day) || candidates.length === 0) continue;
    const query = sql`SELECT day FROM ad_days WHERE day = ${day} AND owed > 0 AND ${among('ad_id', candidates)} LIMIT 1`;
    if (!isOwed || (await db.rows(query)).length > 0) days.add(day);
  }
  return [...days].sort((a, b) => a - b);
}

/** The ads with costs in the tail, by day. */
async function listUnfolded(db: Session, { from, to }: Days): Promise<[day: number, ads: Set<number>][]> {
  const byDay = new Map<number, Set<number>>();
  for (const { keys } of await readTail(db, AD_COST_DAYS)) {
    // Each part is of one row of the log, and so of one day.
    const day = keys[0]![0];
    if (day === undefined || day < from || day > to) continue;
    const ads = byDay.get(day) ?? byDay.set(day, new Set()).get(day)!;
    for (const ad of keys[1]!) ads.add(ad);
  }
  return [...byDay];
}
