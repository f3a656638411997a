// What the alert rules look at.
import type { Span } from '@/server/store/sums/request';
import { type Session, sql } from '@/server/store/session';

export interface BusyAd {
  id: number;
  code: string;
  name: string | null;
  clicks: number;
}

/** The ads with at least `minClicks`, busiest first. It is SQL because Prisma cannot order by a sum of two columns. */
export function listBusyAds(db: Session, { from, to }: Span, minClicks: number, limit: number): Promise<BusyAd[]> {
  return db.rows(sql`
    SELECT a.id, a.code, a.name, busy.clicks
    FROM (
      SELECT ad_id, SUM(counted + filtered) AS clicks FROM ad_minutes WHERE minute BETWEEN ${from} AND ${to}
      GROUP BY ad_id HAVING clicks >= ${minClicks}
    ) busy JOIN ads a ON a.id = busy.ad_id
    ORDER BY busy.clicks DESC, a.id LIMIT ${limit}`);
}

export async function getFirstMinute(db: Session): Promise<number | null> {
  const first = await db.models.minute.findFirst({ select: { minute: true }, orderBy: { minute: 'asc' } });
  return first?.minute ?? null;
}

export async function hasClicksSince(db: Session, minute: number): Promise<boolean> {
  return (await db.models.minute.findFirst({ select: { minute: true }, where: { minute: { gte: minute } } })) !== null;
}

/** When a click last arrived, whatever its own time. */
export async function getLastArrival(db: Session): Promise<number | null> {
  const { writtenAt } = (await db.models.day.aggregate({ _max: { writtenAt: true } }))._max;
  return writtenAt === null ? null : Number(writtenAt);
}
