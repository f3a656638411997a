import { randomBytes } from 'node:crypto';
import type { Session } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

type SecretName = 'cookie_key' | 'link_cookie_key' | 'mask_key' | 'admin_password_setting';

// Instances race to write these rows, and Prisma's upsert is not one statement on MySQL.
const SECRETS = defineTable({ name: 'secrets', columns: { name: 'key', secret_value: 'text' } });

export async function getSecret(db: Session, name: SecretName): Promise<string | null> {
  return (await db.models.secret.findUnique({ where: { name } }))?.value ?? null;
}

export function saveSecret(db: Session, name: SecretName, value: string): Promise<void> {
  return upsertRows(db, { ...SECRETS, set: ['secret_value'] }, [{ name, secret_value: value }]);
}

/** Stores the value unless the secret has one, and resolves to the one that it has. */
export async function ensureSecret(db: Session, name: SecretName, value: string): Promise<string> {
  await upsertRows(db, SECRETS, [{ name, secret_value: value }]);
  return (await getSecret(db, name))!;
}

/**
 * Makes changes to accounts take turns, so that two admins cannot each remove the other. The lock is the row of the
 * cookie key, which is made here if it is missing and otherwise kept.
 */
export function lockAccounts(db: Session): Promise<void> {
  return upsertRows(db, SECRETS, [{ name: 'cookie_key', secret_value: randomBytes(32).toString('hex') }]);
}
