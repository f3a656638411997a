import { BLACKLIST_ACTIONS } from '@/lib/audit';
import type { Evidence, UserClicksRow } from '@/lib/schemas/blacklist';
import { ALLOWANCE_USED, JOIN_SETTLEMENTS } from '@/server/store/batch/user-counts';
import { lookUp } from '@/server/store/bulk';
import { getRules } from '@/server/store/control';
import { citySubject } from '@/server/store/dashboard/subjects';
import { raw, type Session, sql } from '@/server/store/session';
import { listAudit } from '@/server/store/audit/list-audit';
import { findAdNames, findBlock } from './list-blocks';

const SHOWN_HISTORY = 20;
const SHOWN_CLICK_ROWS = 50;

/** The table's key starts with the day, so the user is looked up once in each day. */
export function listUserClicks(db: Session, userId: string): Promise<UserClicksRow[]> {
  const then = raw(db.dialect.orderedJoin);
  return db.rows(sql`
    SELECT d.date, a.code AS adId, a.name, a.advertiser, a.type AS adType, u.counted, ${ALLOWANCE_USED} AS spent
    FROM days d ${then} user_ad_days u ON u.day = d.day AND u.user_id = ${userId} ${then} ads a ON a.id = u.ad_id
    ${JOIN_SETTLEMENTS}
    WHERE u.counted > 0 OR ${ALLOWANCE_USED} > 0
    ORDER BY d.day DESC, u.counted DESC, ${db.idOrder('a.code')}`);
}

export async function getEvidence(db: Session, userId: string): Promise<Evidence> {
  const clicks = await listUserClicks(db, userId);
  const [pruned] = await db.rows<{ date: string }>(sql`
    SELECT date FROM days WHERE counters_pruned ORDER BY day DESC LIMIT 1`);
  const block = await findBlock(db, userId);
  const place = block?.province && block.city ? citySubject(block.province, block.city) : undefined;
  return {
    userId,
    block,
    adName: (await findAdNames(db, block ? [block] : []))[0]?.name ?? null,
    place: place ? [place.province!, place.city!] : [],
    trusted: (await getRules(db)).trustedUsers.includes(userId),
    history: await listAudit(db, { subject: userId, actions: BLACKLIST_ACTIONS, limit: SHOWN_HISTORY }),
    clicks: clicks.slice(0, SHOWN_CLICK_ROWS),
    clickRows: clicks.length,
    prunedUntil: pruned?.date ?? null,
  };
}

/** The names of the clicks' ads and regions. `place` is a click's index in `clicks`. */
export function findPlaces(
  db: Session,
  clicks: { ad: number; city: number }[],
): Promise<{ place: number; adId: string; province: string; city: string }[]> {
  return lookUp(
    db,
    { place: 'int', ad_id: 'int', city_id: 'int' },
    clicks.map(({ ad, city }, place) => [place, ad, city]),
    (keys) => sql`
      SELECT j.place, a.code AS adId, p.name AS province, c.name AS city FROM ${keys} ads a ON a.id = j.ad_id
      JOIN cities c ON c.id = j.city_id JOIN provinces p ON p.id = c.province_id`,
  );
}
