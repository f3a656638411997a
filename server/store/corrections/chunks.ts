// The click log holds only the last verdict of a click. For each click that a correction has changed, a chunk keeps the
// verdict that the rules gave it, which judging it again starts from. Chunks are kept as long as their day's log.
import { ColumnReader, ColumnWriter } from '@/server/store/click-log/packed-columns';
import { deleteSome } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';

/** So many fit any `max_allowed_packet`. */
const CHUNK_CLICKS = 100_000;

export interface ChangedClick {
  /** The entry's permanent number in the log. */
  number: number;
  byRules: string | null;
  verdict: string | null;
  /** The restore or void that gave it `verdict`, or 0. */
  decidedBy: number;
}

export interface Chunk {
  numbers: Float64Array;
  byRules: (string | null)[];
  decidedBy: Int32Array;
}

export async function addChunk(db: Session, correctionId: number, day: number, changed: ChangedClick[]): Promise<void> {
  const sorted = changed.toSorted((a, b) => a.number - b.number);
  for (let start = 0; start < sorted.length; start += CHUNK_CLICKS) {
    const clicks = sorted.slice(start, start + CHUNK_CLICKS);
    const packed = await new ColumnWriter()
      .differences(Float64Array.from(clicks, ({ number }) => number))
      .texts(clicks.map(({ byRules }) => byRules))
      .texts(clicks.map(({ verdict }) => verdict))
      .numbers(clicks.map(({ decidedBy }) => decidedBy))
      .finish();
    await db.run(sql`
      INSERT INTO correction_chunks (correction_id, first_number, day, kind, source, entries, packed)
      SELECT id, next_number, ${day}, 'clicks', '', ${clicks.length}, ${packed} FROM corrections WHERE id = ${correctionId}`);
    await db.run(sql`UPDATE corrections SET next_number = next_number + 1 WHERE id = ${correctionId}`);
  }
}

/** The chunks that a correction has applied, oldest first. With `days`, only theirs. */
export async function* eachChunk(store: Store, correctionId: number, days?: Set<number>): AsyncGenerator<Chunk> {
  const listed = await store.read((db) =>
    db.rows<{ id: number; day: number }>(sql`
      SELECT k.first_number AS id, k.day FROM correction_chunks k JOIN corrections c ON c.id = k.correction_id
      WHERE k.correction_id = ${correctionId} AND k.first_number < c.next_number ORDER BY k.first_number`),
  );
  for (const { id } of listed.filter(({ day }) => days?.has(day) ?? true)) {
    const query = sql`SELECT entries, packed FROM correction_chunks WHERE correction_id = ${correctionId} AND first_number = ${id}`;
    for (const { entries, packed } of await store.read((db) =>
      db.rows<{ entries: number; packed: Uint8Array }>(query, ['packed']),
    )) {
      const reader = new ColumnReader(packed);
      const [numbers, byRules] = [reader.differences(entries), reader.texts(entries), reader.texts(entries)];
      yield { numbers, byRules, decidedBy: reader.numbers(new Int32Array(entries)) };
    }
  }
}

export interface ChunksOfDay {
  correctionId: number;
  day: number;
}

/** Those of ended corrections whose clicks have left the log. What they changed by day and ad is kept for good. */
export function findUnneededChunks(db: Session): Promise<ChunksOfDay[]> {
  return db.rows(sql`
    SELECT k.correction_id AS correctionId, k.day
    FROM (SELECT DISTINCT correction_id, day FROM correction_chunks) k JOIN corrections c ON c.id = k.correction_id
    WHERE c.ended_at IS NOT NULL AND (SELECT 1 FROM click_log l WHERE l.day = k.day LIMIT 1) IS NULL`);
}

export function deleteSomeChunks(db: Session, { correctionId, day }: ChunksOfDay, limit: number): Promise<number> {
  return deleteSome(db, 'correction_chunks', sql`correction_id = ${correctionId} AND day = ${day}`, limit);
}
