import type { Grant, Role } from '@/lib/access';
import { chunksOf } from '@/server/store/bulk';
import type { Session } from '@/server/store/session';

/** Prisma allows a SQLite statement 999 parameters. */
const HASHES_PER_QUERY = 900;

export interface Credential {
  kind: 'session' | 'token';
  hash: string;
}

/** The account behind a session, or an API token. */
export interface Holder extends Credential, Grant {
  name: string;
}

/** Leaves out the credentials that are unknown, revoked or expired. */
export async function findHolders(db: Session, credentials: Credential[]): Promise<Holder[]> {
  const hashesOf = (wanted: Credential['kind']): Iterable<string[]> =>
    chunksOf(
      credentials.filter(({ kind }) => kind === wanted).map(({ hash }) => hash),
      HASHES_PER_QUERY,
    );
  const holders: Holder[] = [];
  for (const hashes of hashesOf('session')) holders.push(...(await findSessionHolders(db, hashes)));
  for (const hashes of hashesOf('token')) holders.push(...(await findTokenHolders(db, hashes)));
  return holders;
}

async function findSessionHolders(db: Session, hashes: string[]): Promise<Holder[]> {
  const sessions = await db.models.signIn.findMany({ where: { hash: { in: hashes }, expiresAt: { gt: Date.now() } } });
  const accounts = await db.models.account.findMany({
    where: { name: { in: sessions.map(({ account }) => account) } },
    select: { name: true, role: true, advertiser: true },
  });
  const grants = new Map(accounts.map(({ name, role, advertiser }) => [name, { role: role as Role, advertiser }]));
  return sessions.flatMap(({ hash, account: name }) => {
    const grant = grants.get(name);
    return grant ? [{ kind: 'session', hash, name, ...grant }] : [];
  });
}

async function findTokenHolders(db: Session, hashes: string[]): Promise<Holder[]> {
  const tokens = await db.models.apiToken.findMany({ where: { hash: { in: hashes } } });
  return tokens.map(({ hash, name, role, advertiser }) => ({
    kind: 'token',
    hash,
    name,
    role: role as Role,
    advertiser,
  }));
}

/** The advertisers that have an account or a token. */
export async function listAdvertisersWithLogin(db: Session): Promise<Set<string>> {
  const query = { where: { advertiser: { not: null } }, select: { advertiser: true } } as const;
  const logins = [...(await db.models.account.findMany(query)), ...(await db.models.apiToken.findMany(query))];
  return new Set(logins.map(({ advertiser }) => advertiser!));
}

export async function hasLogin(db: Session, advertiser: string): Promise<boolean> {
  return (await listAdvertisersWithLogin(db)).has(advertiser);
}
