import type { AccountRole } from '@/lib/accounts';
import type { AccountRow } from '@/lib/schemas/accounts';
import { AppError } from '@/server/errors';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Session } from '@/server/store/session';
import { clearAttempts } from './attempts';
import { lockAccounts } from './secrets';

export interface Account {
  name: string;
  role: AccountRole;
  passwordHash: string;
}

/** Who makes a change and why, for the audit log. */
export interface Author {
  actor: string;
  note?: string | null;
}

export function countAccounts(db: Session): Promise<number> {
  return db.models.account.count();
}

export async function listAccounts(db: Session): Promise<AccountRow[]> {
  const accounts = await db.models.account.findMany({ orderBy: { name: 'asc' } });
  return accounts.map(({ name, role, createdAt }) => ({
    name,
    role: role as AccountRole,
    createdAt: new Date(Number(createdAt)).toISOString(),
  }));
}

export async function findAccount(db: Session, name: string): Promise<Account | null> {
  return (await db.models.account.findUnique({ where: { name } })) as Account | null;
}

export async function createAccount(db: Session, account: Account, author: Author): Promise<void> {
  const { name, role } = account;
  await lockAccounts(db);
  if (await findAccount(db, name)) throw new AppError('name_taken', `There is already an account "${name}".`, 409);
  await db.models.account.create({ data: { ...account, createdAt: Date.now() } });
  await recordAudit(db, [{ ...author, action: 'account_create', subject: name, details: { role } }]);
}

export async function changeRole(db: Session, name: string, role: AccountRole, author: Author): Promise<void> {
  const account = await lockAccount(db, name);
  if (account.role === role) return;
  await refuseLastAdmin(db, account);
  await db.models.account.update({ where: { name }, data: { role } });
  await recordAudit(db, [{ ...author, action: 'account_role', subject: name, details: { from: account.role, role } }]);
}

/** Signs the account out everywhere, except in the session that made the change. */
export async function changePassword(
  db: Session,
  name: string,
  passwordHash: string,
  author: Author,
  keptSession: string | null = null,
): Promise<void> {
  await lockAccount(db, name);
  await db.models.account.update({ where: { name }, data: { passwordHash } });
  await db.models.signIn.deleteMany({ where: { account: name, hash: { not: keptSession ?? '' } } });
  await recordAudit(db, [{ ...author, action: 'account_password', subject: name, details: {} }]);
}

export async function deleteAccount(db: Session, name: string, author: Author): Promise<void> {
  const account = await lockAccount(db, name);
  await refuseLastAdmin(db, account);
  await db.models.signIn.deleteMany({ where: { account: name } });
  await db.models.account.delete({ where: { name } });
  await recordAudit(db, [{ ...author, action: 'account_delete', subject: name, details: { role: account.role } }]);
}

/** Leaves an admin with this name and password, whatever had become of the account, and ends every lockout. */
export async function restoreAdmin(db: Session, name: string, passwordHash: string, actor: string): Promise<void> {
  await lockAccounts(db);
  await clearAttempts(db);
  if (!(await findAccount(db, name))) return createAccount(db, { name, role: 'admin', passwordHash }, { actor });
  await changeRole(db, name, 'admin', { actor });
  await changePassword(db, name, passwordHash, { actor });
}

async function lockAccount(db: Session, name: string): Promise<Account> {
  await lockAccounts(db);
  const account = await findAccount(db, name);
  if (!account) throw new AppError('no_such_account', `There is no account "${name}".`, 404);
  return account;
}

async function refuseLastAdmin(db: Session, { name, role }: Account): Promise<void> {
  if (role !== 'admin' || (await db.models.account.count({ where: { role } })) > 1) return;
  throw new AppError('last_admin', `"${name}" is the only admin; make another one first.`, 409);
}

/** False when the account's password has changed, or the account has gone, since the password was checked. */
export async function startSession(db: Session, account: Account, hash: string, expiresAt: number): Promise<boolean> {
  await lockAccounts(db);
  if ((await findAccount(db, account.name))?.passwordHash !== account.passwordHash) return false;
  await db.models.signIn.deleteMany({ where: { expiresAt: { lte: Date.now() } } });
  await db.models.signIn.create({ data: { hash, account: account.name, expiresAt } });
  return true;
}

export async function endSession(db: Session, hash: string): Promise<void> {
  await db.models.signIn.deleteMany({ where: { hash } });
}
