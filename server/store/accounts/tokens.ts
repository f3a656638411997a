import type { Grant, Role } from '@/lib/access';
import type { TokenRow } from '@/lib/schemas/accounts';
import { AppError } from '@/server/errors';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Session } from '@/server/store/session';
import { type Author, detailsOf } from './accounts';
import { lockAccounts } from './secrets';

export async function listTokens(db: Session): Promise<TokenRow[]> {
  const tokens = await db.models.apiToken.findMany({ orderBy: { name: 'asc' } });
  return tokens.map(({ name, role, createdBy, createdAt, advertiser }) => ({
    name,
    role: role as Role,
    createdBy,
    createdAt: new Date(Number(createdAt)).toISOString(),
    advertiser,
  }));
}

export async function createToken(
  db: Session,
  token: Grant & { name: string; hash: string },
  author: Author,
): Promise<void> {
  const { name } = token;
  await lockAccounts(db);
  if (await db.models.apiToken.findUnique({ where: { name } })) {
    throw new AppError('name_taken', `There is already a token "${name}".`, 409);
  }
  await db.models.apiToken.create({ data: { ...token, createdBy: author.actor, createdAt: Date.now() } });
  await recordAudit(db, [{ ...author, action: 'token_create', subject: name, details: detailsOf(token) }]);
}

export async function revokeToken(db: Session, name: string, author: Author): Promise<void> {
  const { count } = await db.models.apiToken.deleteMany({ where: { name } });
  if (count === 0) throw new AppError('no_such_token', `There is no token "${name}".`, 404);
  await recordAudit(db, [{ ...author, action: 'token_revoke', subject: name, details: {} }]);
}
