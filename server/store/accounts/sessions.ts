import type { Session } from '@/server/store/session';
import { type Account, findAccount } from './accounts';
import { lockAccounts } from './secrets';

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
