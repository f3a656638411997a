import type { DeliveryStatus, Finding } from '@/lib/alerts';
import { type Session, sql } from '@/server/store/session';
import type { Destination } from './webhooks';

export interface DueDelivery extends Destination {
  alertId: number;
  webhookId: number;
  /** Those made so far. */
  attempts: number;
  raisedAt: number;
  finding: Finding;
}

export interface AttemptResult {
  status: DeliveryStatus;
  dueAt: number | null;
  error: string | null;
}

export async function listDueDeliveries(db: Session, now: number, limit: number): Promise<DueDelivery[]> {
  const rows = await db.rows<Omit<DueDelivery, 'finding'> & { finding: string }>(sql`
    SELECT d.alert_id AS alertId, d.webhook_id AS webhookId, d.attempts, a.raised_at AS raisedAt, a.finding,
      w.name, w.kind, w.url, w.secret, w.language
    FROM alert_deliveries d JOIN alerts a ON a.id = d.alert_id JOIN webhooks w ON w.id = d.webhook_id
    WHERE d.due_at <= ${now} ORDER BY d.due_at LIMIT ${limit}`);
  return rows.map((row) => ({ ...row, finding: JSON.parse(row.finding) as Finding }));
}

/** Compare-and-set on the attempts, so one instance wins. If it never reports back, the delivery is due at `until`. */
export async function claimDelivery(db: Session, delivery: DueDelivery, until: number): Promise<boolean> {
  const { alertId, webhookId, attempts } = delivery;
  const { count } = await db.models.alertDelivery.updateMany({
    where: { alertId, webhookId, attempts, status: 'pending' },
    data: { attempts: attempts + 1, dueAt: until },
  });
  return count === 1;
}

export async function recordAttempt(db: Session, claimed: DueDelivery, result: AttemptResult): Promise<void> {
  const { alertId, webhookId, attempts } = claimed;
  await db.models.alertDelivery.updateMany({ where: { alertId, webhookId, attempts: attempts + 1 }, data: result });
}
