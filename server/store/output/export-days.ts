// What an exported day is made from, apart from the click log.
import { among, type Session, sql } from '@/server/store/session';
import { advertiserOn } from '@/server/store/terms/terms';

export interface ExportedAd {
  ad: number;
  adId: string;
  adName: string | null;
  advertiser: string | null;
}

/** These ads, or those that have clicks on the day, each with its advertiser of that day. */
export function listAdsOfDay(db: Session, day: number, ids?: number[]): Promise<ExportedAd[]> {
  const wanted = ids ? among('a.id', ids) : sql`a.id IN (SELECT DISTINCT ad_id FROM city_ad_days WHERE day = ${day})`;
  return db.rows(sql`
    SELECT a.id AS ad, a.code AS adId, a.name AS adName, ${advertiserOn(`${day}`)} AS advertiser FROM ads a
    WHERE ${wanted} ORDER BY a.id`);
}

export async function listDaysWithClicks(db: Session): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(sql`SELECT day FROM days WHERE counted + filtered > 0 ORDER BY day`);
  return rows.map(({ day }) => day);
}
