import type { AuditAction } from '@/lib/audit';
import type { AlertKind, WebhookKind } from '@/lib/alerts';
import type { Language } from '@/lib/i18n/language';
import type { Webhook } from '@/lib/schemas/alerts';
import { AppError } from '@/server/errors';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Session } from '@/server/store/session';
import { lockAlertRules } from './rules';

const MAX_WEBHOOKS = 50;

/** A webhook with its secrets, which only the sender may see. */
export interface Destination {
  name: string;
  kind: WebhookKind;
  url: string;
  secret: string | null;
  language: Language;
  /** JSON. Null for all kinds. */
  alertKinds: string | null;
}

export type StoredWebhook = Destination & { id: number };

export async function listDestinations(db: Session): Promise<StoredWebhook[]> {
  return (await db.models.webhook.findMany({ orderBy: { id: 'asc' } })) as StoredWebhook[];
}

export async function listWebhooks(db: Session): Promise<Webhook[]> {
  return (await listDestinations(db)).map(withoutSecrets);
}

export async function getDestination(db: Session, id: number): Promise<StoredWebhook> {
  const row = await db.models.webhook.findUnique({ where: { id } });
  if (!row) throw new AppError('not_found', `There is no webhook ${id}.`, 404);
  return row as StoredWebhook;
}

export async function addWebhook(db: Session, destination: Destination, actor: string | null): Promise<Webhook> {
  await lockAlertRules(db);
  if ((await db.models.webhook.count()) >= MAX_WEBHOOKS) {
    throw new AppError('too_many_webhooks', `There may be ${MAX_WEBHOOKS} webhooks; remove one first.`, 409);
  }
  return audited(db, 'webhook_add', (await db.models.webhook.create({ data: destination })) as StoredWebhook, actor);
}

export async function changeWebhook(
  db: Session,
  id: number,
  changes: Partial<Destination>,
  actor: string | null,
): Promise<Webhook> {
  await lockAlertRules(db);
  await getDestination(db, id);
  return audited(
    db,
    'webhook_change',
    (await db.models.webhook.update({ where: { id }, data: changes })) as StoredWebhook,
    actor,
  );
}

export async function removeWebhook(db: Session, id: number, actor: string | null): Promise<void> {
  await lockAlertRules(db);
  await audited(db, 'webhook_remove', await getDestination(db, id), actor);
  await db.models.alertDelivery.deleteMany({ where: { webhookId: id } });
  await db.models.reportSchedule.deleteMany({ where: { webhookId: id } });
  await db.models.webhook.delete({ where: { id } });
}

async function audited(db: Session, action: AuditAction, row: StoredWebhook, actor: string | null): Promise<Webhook> {
  const webhook = withoutSecrets(row);
  const { name, kind, host, signed, language } = webhook;
  await recordAudit(db, [{ actor, action, subject: name, details: { kind, host, signed, language } }]);
  return webhook;
}

function withoutSecrets(webhook: StoredWebhook): Webhook {
  const { id, name, kind, language, secret, alertKinds } = webhook;
  const chosen = JSON.parse(alertKinds ?? 'null') as AlertKind[] | null;
  return { id, name, kind, language, host: hostOf(webhook), signed: secret !== null, alertKinds: chosen };
}

/** For email, `url` holds the recipients, which are no secret. */
export function hostOf({ kind, url }: Destination): string {
  return kind === 'email' ? url : new URL(url).host;
}

export function wantsAlert({ alertKinds }: Destination, kind: AlertKind): boolean {
  return alertKinds === null || (JSON.parse(alertKinds) as AlertKind[]).includes(kind);
}
