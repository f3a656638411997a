import { compareText } from '@/lib/compare-text';
import { retryIfTaken } from '@/server/store/engines/failures';
import { raw, type Session, sql } from '@/server/store/session';

export interface Position {
  /** The next offset or byte to read. */
  offset: number;
  /** The source's own proof that the offset still means the same, such as a hash of what came before it. */
  mark: string;
}

export interface PositionMove {
  /** Up to 512 characters, such as `kafka:AdClicked/3`. */
  source: string;
  /** Null when nothing has been taken from the source yet. */
  from: Position | null;
  to: Position;
}

/** The positions of all sources whose name starts with `prefix`. */
export async function getPositions(db: Session, prefix: string): Promise<Map<string, Position>> {
  const rows = await db.rows<Position & { source: string }>(sql`
    SELECT source, next_offset AS ${raw('`offset`')}, mark FROM positions
    WHERE source >= ${prefix} AND source < ${`${prefix}\u{10FFFF}`}`);
  return new Map(rows.map(({ source, offset, mark }) => [source, { offset, mark }]));
}

/**
 * Compare-and-set: makes all the moves if every source still stands at its `from`, and none otherwise. Resolves to the
 * sources that do not. The rows stay locked, so a second writer with the same input waits here and then fails.
 */
export async function movePositions(db: Session, moves: PositionMove[]): Promise<string[]> {
  const sorted = moves.toSorted((a, b) => compareText(a.source, b.source));
  const stale: string[] = [];
  for (const move of sorted) if (!(await standsAt(db, move))) stale.push(move.source);
  if (stale.length > 0) return stale;
  for (const { source, from, to } of sorted) {
    const statement = from
      ? sql`UPDATE positions SET next_offset = ${to.offset}, mark = ${to.mark}, updated_at = ${Date.now()}
          WHERE source = ${source}`
      : sql`INSERT INTO positions (source, next_offset, mark, updated_at)
          VALUES (${source}, ${to.offset}, ${to.mark}, ${Date.now()})`;
    await db.run(statement).catch(retryIfTaken);
  }
  return [];
}

async function standsAt(db: Session, { source, from }: PositionMove): Promise<boolean> {
  const [row] = await db.rows<{ next: number; mark: string }>(sql`
    SELECT next_offset AS next, mark FROM positions WHERE source = ${source} ${raw(db.dialect.forUpdate)}`);
  return row ? row.next === from?.offset && row.mark === from.mark : from === null;
}
