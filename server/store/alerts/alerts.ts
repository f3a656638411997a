import { type DeliveryStatus, type Finding, subjectOf } from '@/lib/alerts';
import type { Delivery } from '@/lib/schemas/alerts';
import type { Session } from '@/server/store/session';
import { lockAlertRules } from './rules';
import { listDestinations, wantsAlert } from './webhooks';

export interface StoredAlert {
  id: number;
  raisedAt: number;
  finding: Finding;
  deliveries: Delivery[];
}

export interface NewDelivery {
  webhookId: number;
  status: DeliveryStatus;
  attempts: number;
  dueAt?: number;
  error?: string | null;
}

/** The findings that have not been raised after `since`. */
export async function withoutRecent(db: Session, findings: Finding[], since: number): Promise<Finding[]> {
  if (findings.length === 0) return [];
  const recent = await db.models.alert.findMany({
    where: { raisedAt: { gt: since } },
    select: { kind: true, subject: true },
  });
  return findings.filter(
    (finding) => !recent.some(({ kind, subject }) => kind === finding.kind && subject === subjectOf(finding)),
  );
}

export async function wasRaised(db: Session, kind: Finding['kind'], subject: string): Promise<boolean> {
  return (await db.models.alert.count({ where: { kind, subject } })) > 0;
}

/** Stores each finding that is past its cool-down, with a delivery for each webhook that wants it. Resolves to those it stored. */
export async function raiseAlerts(db: Session, findings: Finding[], now: number, since: number): Promise<Finding[]> {
  // An instance that found the same waits here, and then sees it as recent.
  await lockAlertRules(db);
  const fresh = await withoutRecent(db, findings, since);
  for (const finding of fresh) await raiseAlert(db, finding, now);
  return fresh;
}

/** With no cool-down, for a caller that knows that the finding is new. */
export async function raiseAlert(db: Session, finding: Finding, now: number, onlyTo?: number): Promise<void> {
  const webhooks = (await listDestinations(db)).filter((each) =>
    onlyTo ? each.id === onlyTo : wantsAlert(each, finding.kind),
  );
  const deliveries = webhooks.map(({ id }) => ({ webhookId: id, status: 'pending' as const, attempts: 0, dueAt: now }));
  await addAlert(db, finding, now, deliveries);
}

export async function addAlert(
  db: Session,
  finding: Finding,
  raisedAt: number,
  deliveries: NewDelivery[],
): Promise<void> {
  const { id: alertId } = await db.models.alert.create({
    data: { kind: finding.kind, subject: subjectOf(finding), raisedAt, finding: JSON.stringify(finding) },
  });
  await db.models.alertDelivery.createMany({ data: deliveries.map((delivery) => ({ ...delivery, alertId })) });
}

/** Newest first. */
export async function listAlerts(db: Session, beforeId: number | undefined, limit: number): Promise<StoredAlert[]> {
  const alerts = await db.models.alert.findMany({
    where: { id: { lt: beforeId } },
    orderBy: { id: 'desc' },
    take: limit,
  });
  if (alerts.length === 0) return [];
  const deliveries = await db.models.alertDelivery.findMany({
    where: { alertId: { gte: alerts.at(-1)!.id, lte: alerts[0]!.id } },
    orderBy: { webhookId: 'asc' },
  });
  const webhooks = await db.models.webhook.findMany({ select: { id: true, name: true } });
  const names = new Map(webhooks.map(({ id, name }) => [id, name]));
  const byAlert = new Map<number, Delivery[]>(alerts.map(({ id }) => [id, []]));
  for (const { alertId, webhookId, status, attempts, error } of deliveries) {
    const webhook = names.get(webhookId);
    if (webhook) byAlert.get(alertId)?.push({ webhook, status: status as DeliveryStatus, attempts, error });
  }
  return alerts.map(({ id, raisedAt, finding }) => ({
    id,
    raisedAt: Number(raisedAt),
    finding: JSON.parse(finding) as Finding,
    deliveries: byAlert.get(id)!,
  }));
}

export interface EndedOutage {
  /** The alert that was sent from memory, and how each webhook took it. */
  down: Finding;
  raisedAt: number;
  deliveries: NewDelivery[];
  back: Finding;
}

/** Adds an outage to the alert history, and raises the alert that it is over, unless another instance has. */
export async function recordOutage(db: Session, outage: EndedOutage, now: number): Promise<void> {
  const { down, raisedAt, deliveries, back } = outage;
  await lockAlertRules(db);
  await addAlert(db, down, raisedAt, deliveries);
  await raiseAlerts(db, [back], now, raisedAt);
}
