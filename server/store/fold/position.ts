import { raw, type Session, sql } from '@/server/store/session';

/** The id from which the log's rows are not yet folded. The table is empty until the first fold. */
export const FOLD_POSITION = raw('(SELECT COALESCE(MAX(next_entry), 0) FROM fold_position)');

/**
 * Keeps others from folding, rewriting or deleting the log's rows until the transaction ends. Batches go on appending.
 * Resolves to the fold's position. A transaction that needs the control row too must take this lock first.
 */
export async function lockClickLog(db: Session): Promise<number> {
  for (;;) {
    const [row] = await db.rows<{ position: number }>(
      sql`SELECT next_entry AS position FROM fold_position WHERE id = 1 ${raw(db.dialect.forUpdate)}`,
    );
    if (row) return row.position;
    await db.run(sql`INSERT INTO fold_position (id, next_entry) VALUES (1, 0) ${raw(db.dialect.onConflict)} id = 1`);
  }
}

export async function moveFoldPosition(db: Session, to: number): Promise<void> {
  await db.run(sql`UPDATE fold_position SET next_entry = ${to} WHERE id = 1`);
}
