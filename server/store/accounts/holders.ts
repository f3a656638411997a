import type { Role } from '@/lib/access';
import { lookUp } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';

export interface Credential {
  kind: 'session' | 'token';
  hash: string;
}

/** The account behind a session, or an API token. */
export interface Holder extends Credential {
  name: string;
  role: Role;
}

/** Leaves out the credentials that are unknown, revoked or expired. */
export async function findHolders(db: Session, credentials: Credential[]): Promise<Holder[]> {
  const hashesOf = (wanted: Credential['kind']): string[][] =>
    credentials.filter(({ kind }) => kind === wanted).map(({ hash }) => [hash]);
  const sessions = await lookUp<Holder>(
    db,
    { hash: 'key' },
    hashesOf('session'),
    (keys) => sql`
      SELECT 'session' AS kind, s.id_hash AS hash, a.name, a.role_name AS role
      FROM ${keys} sessions s ON s.id_hash = j.hash JOIN accounts a ON a.name = s.account
      WHERE s.expires_at > ${Date.now()}`,
  );
  const tokens = await lookUp<Holder>(
    db,
    { hash: 'key' },
    hashesOf('token'),
    (keys) => sql`
      SELECT 'token' AS kind, t.token_hash AS hash, t.name, t.role_name AS role
      FROM ${keys} api_tokens t ON t.token_hash = j.hash`,
  );
  return [...sessions, ...tokens];
}
