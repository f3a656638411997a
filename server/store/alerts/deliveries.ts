import { createHash } from 'node:crypto';
import type { DeliveryStatus, Finding } from '@/lib/alerts';
import type { Session } from '@/server/store/session';
import type { StoredWebhook } from './webhooks';

export interface DueDelivery {
  alertId: number;
  webhookId: number;
  /** With the one that is about to be made. */
  attempts: number;
  raisedAt: number;
  finding: Finding;
}

export interface AttemptResult {
  status: DeliveryStatus;
  dueAt: number | null;
  error: string | null;
}

/** The webhooks that have a delivery due and are not paused. */
export async function listReadyWebhooks(db: Session, now: number): Promise<StoredWebhook[]> {
  const due = await db.models.alertDelivery.groupBy({ by: 'webhookId', where: { dueAt: { lte: now } } });
  if (due.length === 0) return [];
  const webhooks = await db.models.webhook.findMany({ where: { id: { in: due.map(({ webhookId }) => webhookId) } } });
  const ready: StoredWebhook[] = [];
  for (const webhook of webhooks as StoredWebhook[]) {
    if ((await getResumeTime(db, webhook.url)) <= now) ready.push(webhook);
  }
  return ready;
}

/** The webhook's oldest delivery that is due. */
export async function findDueDelivery(db: Session, webhookId: number, now: number): Promise<DueDelivery | null> {
  const due = await db.models.alertDelivery.findFirst({
    where: { webhookId, dueAt: { lte: now } },
    orderBy: { alertId: 'asc' },
  });
  const alert = due && (await db.models.alert.findUnique({ where: { id: due.alertId } }));
  if (!due || !alert) return null;
  const finding = JSON.parse(alert.finding) as Finding;
  return { alertId: alert.id, webhookId, attempts: due.attempts + 1, raisedAt: Number(alert.raisedAt), finding };
}

export async function recordAttempt(db: Session, delivery: DueDelivery, result: AttemptResult): Promise<void> {
  const { alertId, webhookId, attempts } = delivery;
  await db.models.alertDelivery.updateMany({ where: { alertId, webhookId }, data: { ...result, attempts } });
}

// When each webhook address may next be sent to. All instances share this, and change it under the alert rules' lock.

const hashOf = (url: string): string => createHash('sha256').update(url).digest('hex');

/** Zero for an address that has never been paused. */
export async function getResumeTime(db: Session, url: string): Promise<number> {
  return Number((await db.models.webhookPause.findUnique({ where: { urlHash: hashOf(url) } }))?.resumeAt ?? 0);
}

/** Never shortens a pause. The caller holds the lock from `lockAlertRules`. */
export async function pauseUntil(db: Session, url: string, resumeAt: number): Promise<void> {
  if (resumeAt <= (await getResumeTime(db, url))) return;
  const urlHash = hashOf(url);
  await db.models.webhookPause.upsert({ where: { urlHash }, create: { urlHash, resumeAt }, update: { resumeAt } });
}
