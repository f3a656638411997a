import type { Grant } from '@/lib/access';
import type { AccountRole } from '@/lib/accounts';
import { isCompanyAccount } from '@/lib/company-sign-in';
import type { AccountRow } from '@/lib/schemas/accounts';
import { AppError } from '@/server/errors';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Session } from '@/server/store/session';
import { clearAttempts } from './attempts';
import { lockAccounts } from './secrets';

export type AccountGrant = Grant & { role: AccountRole };

export interface Account extends AccountGrant {
  name: string;
  passwordHash: string;
}

/** Who makes a change and why, for the audit log. */
export interface Author {
  actor: string;
  note?: string | null;
}

/** For the audit log. */
export function detailsOf({ role, advertiser }: Grant): Record<string, string> {
  return advertiser === null ? { role } : { role, advertiser };
}

export function countAccounts(db: Session): Promise<number> {
  return db.models.account.count();
}

export async function listAccounts(db: Session): Promise<AccountRow[]> {
  const accounts = await db.models.account.findMany({ orderBy: { name: 'asc' } });
  return accounts.map(({ name, role, createdAt, advertiser }) => ({
    name,
    role: role as AccountRole,
    createdAt: new Date(Number(createdAt)).toISOString(),
    advertiser,
  }));
}

export async function findAccount(db: Session, name: string): Promise<Account | null> {
  return (await db.models.account.findUnique({ where: { name } })) as Account | null;
}

export async function createAccount(db: Session, account: Account, author: Author): Promise<void> {
  const { name } = account;
  await lockAccounts(db);
  if (await findAccount(db, name)) throw new AppError('name_taken', `There is already an account "${name}".`, 409);
  await db.models.account.create({ data: { ...account, createdAt: Date.now() } });
  await recordAudit(db, [{ ...author, action: 'account_create', subject: name, details: detailsOf(account) }]);
}

export async function changeRole(db: Session, name: string, grant: AccountGrant, author: Author): Promise<void> {
  const { role, advertiser } = grant;
  const account = await lockAccount(db, name);
  refuseCompanyAccount(name);
  if (account.role === role && account.advertiser === advertiser) return;
  await refuseLastAdmin(db, account);
  await db.models.account.update({ where: { name }, data: { role, advertiser } });
  await recordAudit(db, [
    { ...author, action: 'account_role', subject: name, details: { from: account.role, ...detailsOf(grant) } },
  ]);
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
  refuseCompanyAccount(name);
  await db.models.account.update({ where: { name }, data: { passwordHash } });
  await db.models.signIn.deleteMany({ where: { account: name, hash: { not: keptSession ?? '' } } });
  await recordAudit(db, [{ ...author, action: 'account_password', subject: name, details: {} }]);
}

export async function deleteAccount(db: Session, name: string, author: Author): Promise<void> {
  const account = await lockAccount(db, name);
  await refuseLastAdmin(db, account);
  await db.models.signIn.deleteMany({ where: { account: name } });
  await db.models.account.delete({ where: { name } });
  await recordAudit(db, [{ ...author, action: 'account_delete', subject: name, details: detailsOf(account) }]);
}

/** Leaves an admin with this name and password, whatever had become of the account, and ends every lockout. */
export async function restoreAdmin(db: Session, name: string, passwordHash: string, actor: string): Promise<void> {
  await lockAccounts(db);
  await clearAttempts(db);
  const admin = { role: 'admin', advertiser: null } as const;
  if (!(await findAccount(db, name))) return createAccount(db, { name, ...admin, passwordHash }, { actor });
  await changeRole(db, name, admin, { actor });
  await changePassword(db, name, passwordHash, { actor });
}

/** Leaves an account with this name and role. One that exists keeps its password. */
export async function restoreAccount(db: Session, account: Account, author: Author): Promise<Account> {
  await lockAccounts(db);
  if (await findAccount(db, account.name)) await changeRole(db, account.name, account, author);
  else await createAccount(db, account, author);
  return (await findAccount(db, account.name))!;
}

async function lockAccount(db: Session, name: string): Promise<Account> {
  await lockAccounts(db);
  const account = await findAccount(db, name);
  if (!account) throw new AppError('no_such_account', `There is no account "${name}".`, 404);
  return account;
}

function refuseCompanyAccount(name: string): void {
  if (!isCompanyAccount(name)) return;
  const message = `"${name}" signs in with the company's account, so it has no password and its groups decide its role.`;
  throw new AppError('company_account', message, 409);
}

/** Only admins with a password count, since they can sign in while the company's provider is down. */
async function refuseLastAdmin(db: Session, { name, role }: Account): Promise<void> {
  if (role !== 'admin' || isCompanyAccount(name)) return;
  if ((await db.models.account.count({ where: { role, identityHash: null } })) > 1) return;
  throw new AppError('last_admin', `"${name}" is the only admin with a password; make another one first.`, 409);
}

/** False when the account's password has changed, or the account has gone, since the password was checked. */
export async function startSession(db: Session, account: Account, hash: string, expiresAt: number): Promise<boolean> {
  await lockAccounts(db);
  if ((await findAccount(db, account.name))?.passwordHash !== account.passwordHash) return false;
  await db.models.signIn.deleteMany({ where: { expiresAt: { lte: Date.now() } } });
  await db.models.signIn.create({ data: { hash, account: account.name, expiresAt } });
  return true;
}

/** False when the session has ended. */
export async function renewSession(db: Session, hash: string, account: string, expiresAt: number): Promise<boolean> {
  const where = { hash, account, expiresAt: { gt: Date.now() } };
  return (await db.models.signIn.updateMany({ where, data: { expiresAt } })).count > 0;
}

export async function endSession(db: Session, hash: string): Promise<void> {
  await db.models.signIn.deleteMany({ where: { hash } });
}
