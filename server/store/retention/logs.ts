// Each delete takes up to `limit` rows from the old end of an index, and resolves to how many it took.
import { TICK_MS } from '@/lib/days';
import { getTotals } from '@/server/store/batch/batch-log';
import { type Session, sql } from '@/server/store/session';
import { deleteSome } from '@/server/store/bulk';

/** The newest batch always stays: it says when the store last changed. */
export async function deleteBatches(db: Session, before: number, limit: number): Promise<number> {
  const { seq } = await getTotals(db);
  return deleteSome(db, 'batches', sql`committed_at < ${before} AND seq <> ${seq}`, limit);
}

export function deleteReceipts(db: Session, before: number, limit: number): Promise<number> {
  return deleteSome(db, 'receipts', sql`created_at < ${before}`, limit);
}

export function deleteTicks(db: Session, before: number, limit: number): Promise<number> {
  return deleteSome(db, 'ad_ticks', sql`tick < ${Math.floor(before / TICK_MS)}`, limit);
}

export async function deleteAlerts(db: Session, before: number, limit: number): Promise<number> {
  const old = await db.models.alert.findMany({
    where: { raisedAt: { lt: before } },
    select: { id: true },
    take: limit,
  });
  if (old.length === 0) return 0;
  const ids = old.map(({ id }) => id);
  await db.models.alertDelivery.deleteMany({ where: { alertId: { in: ids } } });
  return (await db.models.alert.deleteMany({ where: { id: { in: ids } } })).count;
}

/** The newest rejection that is not among the newest `kept`. Ids have gaps, so the rows have to be counted off. */
export async function findSurplusRejection(db: Session, kept: number): Promise<number | undefined> {
  const [row] = await db.rows<{ id: number }>(sql`SELECT id FROM rejections ORDER BY id DESC LIMIT 1 OFFSET ${kept}`);
  return row?.id;
}

export function deleteRejections(db: Session, throughId: number, limit: number): Promise<number> {
  return deleteSome(db, 'rejections', sql`id <= ${throughId}`, limit);
}
