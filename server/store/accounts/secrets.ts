import { randomBytes } from 'node:crypto';
import { upsert } from '@/server/store/bulk';
import type { Session } from '@/server/store/session';

type SecretName = 'cookie_key' | 'admin_password_setting';

const SECRETS = { name: 'secrets', columns: { name: 'key', secret_value: 'text' } } as const;

export async function getSecret(db: Session, name: SecretName): Promise<string | null> {
  return (await db.models.secret.findUnique({ where: { name } }))?.value ?? null;
}

export function saveSecret(db: Session, name: SecretName, value: string): Promise<void> {
  return upsert(db, { ...SECRETS, set: ['secret_value'] }, [[name, value]]);
}

/**
 * Makes changes to accounts take turns, so that two admins cannot each remove the other. The lock is the row of the
 * cookie key, which is made here if it is missing and otherwise kept.
 */
export function lockAccounts(db: Session): Promise<void> {
  return upsert(db, SECRETS, [['cookie_key', randomBytes(32).toString('hex')]]);
}
