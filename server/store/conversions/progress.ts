// How far attribution has followed the click log, the blocks, the corrections and the ads' advertisers.
import { upsert } from '@/server/store/bulk';
import { raw, type Session, sql } from '@/server/store/session';

export interface Progress {
  /** The id of the next conversion. */
  nextId: number;
  /** How many rounds of attribution have begun. */
  round: number;
  /** The click log's entries from this number on have not been compared with the conversions. */
  nextEntry: number;
  /** The last event of the history of blocks that has been followed. */
  lastBlock: number;
  /** How often `forget` has run. What was read before it must not be written after it. */
  erasures: number;
  termsVersion: string;
}

/** Rows of the log from this id on are not merged, or attribution could not tell their new entries from the old. */
export const ATTRIBUTED_BELOW = raw(`COALESCE(
  (SELECT next_entry FROM attribution WHERE EXISTS (SELECT 1 FROM conversions)), ${Number.MAX_SAFE_INTEGER})`);

const FIELDS = raw(`next_id AS nextId, round, next_entry AS nextEntry, last_block AS lastBlock, erasures,
  terms_version AS termsVersion`);

/** Undefined in a store that has never had a conversion. */
export async function getProgress(db: Session): Promise<Progress | undefined> {
  return (await db.rows<Progress>(sql`SELECT ${FIELDS} FROM attribution WHERE id = 1`))[0];
}

/** Conversions and their sums change only under this lock. Take it before the control row's. */
export async function lockAttribution(db: Session): Promise<Progress> {
  for (;;) {
    const [row] = await db.rows<Progress>(
      sql`SELECT ${FIELDS} FROM attribution WHERE id = 1 ${raw(db.dialect.forUpdate)}`,
    );
    if (row) return row;
    await db.run(sql`
      INSERT INTO attribution (id, next_id, round, next_entry, last_block, erasures, terms_version, advertisers)
      VALUES (1, 1, 0, 0, 0, 0, '', '[]') ${raw(db.dialect.onConflict)} id = 1`);
  }
}

export async function saveProgress(db: Session, data: Partial<Progress> & { advertisers?: string }): Promise<void> {
  await db.models.attribution.updateMany({ where: { id: 1 }, data });
}

const CHANGES = { name: 'attribution_changes', columns: { kind: 'key', day: 'int' } } as const;

/** Call in the transaction that changes these days' verdicts or credits. */
export function noteClicksChanged(db: Session, days: number[]): Promise<void> {
  const rows = [...new Set(days)].sort((a, b) => a - b).map((day) => ['clicks', day]);
  return upsert(db, CHANGES, rows);
}

/** Call in a transaction that may give an ad another advertiser in the catalogue. */
export function noteCatalogueChanged(db: Session): Promise<void> {
  return upsert(db, CHANGES, [['catalogue', 0]]);
}
