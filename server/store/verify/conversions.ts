// What `verify` reads of conversions. It leaves out whatever attribution has yet to follow, which takes it a few seconds.
import type { Days } from '@/lib/views/filter';
import { findConversions, type StoredConversion } from '@/server/store/conversions/rows';
import { type Session, sql } from '@/server/store/session';
import { advertiserOn } from '@/server/store/terms/terms';

export async function listConversionDays(db: Session, { from, to }: Days): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT day FROM conversions WHERE day BETWEEN ${from} AND ${to} AND state = 'attributed'
    UNION SELECT day FROM conversion_ad_days WHERE day BETWEEN ${from} AND ${to} ORDER BY day`);
  return rows.map(({ day }) => day);
}

/** Each stored sum of the day beside the sum of its conversions. */
export async function listConversionSums(
  db: Session,
  day: number,
): Promise<{ ad: number; column: string; stored: number; expected: number }[]> {
  const rows = await db.rows<Record<'ad' | 'conversions' | 'revenue' | 'counted' | 'added', number>>(sql`
    SELECT ad_id AS ad, SUM(conversions) AS conversions, SUM(revenue) AS revenue, SUM(counted) AS counted, SUM(added) AS added
    FROM (
      SELECT ad_id, conversions, revenue, 0 AS counted, 0 AS added FROM conversion_ad_days WHERE day = ${day}
      UNION ALL SELECT ad_id, 0, 0, 1, COALESCE(amount, 0) FROM conversions WHERE day = ${day} AND state = 'attributed'
    ) AS sides GROUP BY ad_id`);
  return rows.flatMap(({ ad, conversions, revenue, counted, added }) => [
    { ad, column: 'conversions', stored: conversions, expected: counted },
    { ad, column: 'revenue', stored: revenue, expected: added },
  ]);
}

/** The day's attributed conversions whose clicks no block or correction has touched since they were chosen. */
export function listFollowed(db: Session, day: number): Promise<StoredConversion[]> {
  return findConversions(
    db,
    sql`c.day = ${day} AND c.state = 'attributed' AND c.searched_in > 0
      AND NOT EXISTS (SELECT 1 FROM attribution_changes WHERE kind = 'clicks' AND day = ${day})
      AND c.click_user NOT IN (SELECT user_id FROM block_history WHERE id > (SELECT last_block FROM attribution))`,
  );
}

export function findOrdersCountedTwice(
  db: Session,
  { from, to }: Days,
  limit: number,
): Promise<{ orderId: string; advertiser: string; times: number }[]> {
  return db.rows(sql`
    SELECT COALESCE(MIN(order_id), '') AS orderId, COALESCE(owner, '') AS advertiser, COUNT(*) AS times FROM (
      SELECT c.order_key, c.order_id, c.match_key, ${advertiserOn('c.day')} AS owner
      FROM conversions c JOIN ads a ON a.id = c.ad_id WHERE c.day BETWEEN ${from} AND ${to} AND c.state = 'attributed'
    ) AS attributed
    WHERE NOT EXISTS (SELECT 1 FROM attribution_changes WHERE kind = 'catalogue')
      AND NOT EXISTS (SELECT 1 FROM attribution p JOIN terms_state t ON t.version <> p.terms_version)
      AND NOT EXISTS (SELECT 1 FROM conversions WHERE searched_in = 0)
    GROUP BY order_key, owner HAVING COUNT(*) > CASE WHEN owner IS NULL THEN COUNT(DISTINCT match_key) ELSE 1 END
    LIMIT ${limit}`);
}
