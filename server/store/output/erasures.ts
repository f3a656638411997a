// An export keeps days that the log has pruned, and can find an erased user in those only by a hash of the id.
import { createHash, randomBytes } from 'node:crypto';
import { raw, type Session, sql } from '@/server/store/session';

export interface Erasures {
  salt: string;
  /** SHA-256 of the salt and the user's id, in the order of the erasures. */
  digests: string[];
}

/** From now on erasures are noted. A store that was never exported keeps no trace of them. */
export async function startNotingErasures(db: Session): Promise<void> {
  await db.run(sql`
    INSERT INTO export_erasures (id, digest) VALUES (0, ${randomBytes(16).toString('hex')}) ${raw(db.dialect.onConflict)} id = 0`);
}

export async function getErasures(db: Session): Promise<Erasures | undefined> {
  const rows = await db.rows<{ digest: string }>(sql`SELECT digest FROM export_erasures ORDER BY id`);
  const [salt, ...digests] = rows.map(({ digest }) => digest);
  return salt === undefined ? undefined : { salt, digests };
}

/** Call under the log's lock. */
export async function noteErasure(db: Session, user: string): Promise<void> {
  const erasures = await getErasures(db);
  if (!erasures) return;
  const digest = createHash('sha256').update(erasures.salt).update(user).digest('hex');
  await db.models.exportErasure.create({ data: { id: erasures.digests.length + 1, digest } });
}
