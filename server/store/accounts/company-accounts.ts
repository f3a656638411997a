// The accounts of people who sign in at the company's provider. They have no password, and their groups decide their role.
import { COMPANY_ACTOR } from '@/lib/company-sign-in';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Session } from '@/server/store/session';
import { type Account, type AccountGrant, createAccount, deleteAccount, detailsOf } from './accounts';
import { lockAccounts } from './secrets';

export interface CompanyIdentity {
  /** Of the issuer and the subject. */
  identityHash: string;
  /** For a new account. One that exists keeps its name, so that the audit log has one name for each person. */
  name: string;
}

const author = { actor: COMPANY_ACTOR };

async function lockCompanyAccount(db: Session, identityHash: string): Promise<Account | null> {
  await lockAccounts(db);
  return (await db.models.account.findUnique({ where: { identityHash } })) as Account | null;
}

/** Adds the account, or gives it the role that its groups have now. */
export async function admitPerson(db: Session, identity: CompanyIdentity, grant: AccountGrant): Promise<Account> {
  const known = await lockCompanyAccount(db, identity.identityHash);
  if (!known) {
    const account = { ...identity, ...grant, passwordHash: '' };
    await createAccount(db, account, author);
    return account;
  }
  if (known.role !== grant.role || known.advertiser !== grant.advertiser) {
    await db.models.account.update({ where: { name: known.name }, data: grant });
    const details = { from: known.role, ...detailsOf(grant) };
    await recordAudit(db, [{ ...author, action: 'account_role', subject: known.name, details }]);
  }
  return { ...known, ...grant };
}

/** Removes the account, if there is one, and with it every session. */
export async function turnAwayPerson(db: Session, { identityHash }: CompanyIdentity): Promise<void> {
  const known = await lockCompanyAccount(db, identityHash);
  if (known) await deleteAccount(db, known.name, author);
}
