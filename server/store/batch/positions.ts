import { compareText } from '@/lib/click';
import { type BulkTable, upsert } from '@/server/store/bulk';
import { retryIfTaken } from '@/server/store/engines/failures';
import { type Cell, join, raw, type Session, type Sql, sql } from '@/server/store/session';

export interface Position {
  /** The next offset or byte to read. */
  offset: number;
  /** The source's own proof that the offset still means the same, such as a hash of what came before it. Its column is `mark`. */
  proof: string;
}

export interface PositionMove {
  /** Up to 512 characters, such as `kafka:AdClicked/3`. */
  source: string;
  /** Null when nothing has been taken from the source yet. */
  from: Position | null;
  to: Position;
}

const POSITIONS: BulkTable = {
  name: 'positions',
  columns: { source: 'text', next_offset: 'int', mark: 'text', updated_at: 'int' },
  set: ['next_offset', 'mark', 'updated_at'],
};

/** The positions of all sources whose name starts with `prefix`. */
export function getPositions(db: Session, prefix: string): Promise<Map<string, Position>> {
  return readPositions(db, sql`WHERE source >= ${prefix} AND source < ${`${prefix}\u{10FFFF}`}`);
}

/**
 * Compare-and-set: makes all the moves if every source still stands at its `from`, and none otherwise. Resolves to the
 * sources that do not. The rows stay locked, so a second writer with the same input waits here and then fails.
 */
export async function movePositions(db: Session, moves: PositionMove[]): Promise<string[]> {
  const sorted = moves.toSorted((a, b) => compareText(a.source, b.source));
  const held = await lockPositions(
    db,
    sorted.map(({ source }) => source),
  );
  const stale = sorted.filter(({ source, from }) => !isSame(held.get(source), from)).map(({ source }) => source);
  if (stale.length > 0) return stale;

  const rowOf = ({ source, to }: PositionMove): Cell[] => [source, to.offset, to.proof, Date.now()];
  await upsert(db, POSITIONS, sorted.filter(({ from }) => from).map(rowOf));
  // A row that is not there cannot be locked, so of two first moves the second must fail on the key.
  for (const move of sorted.filter(({ from }) => !from)) {
    await db
      .run(sql`INSERT INTO positions (source, next_offset, mark, updated_at) VALUES (${join(rowOf(move))})`)
      .catch(retryIfTaken);
  }
  return [];
}

async function lockPositions(db: Session, sources: string[]): Promise<Map<string, Position>> {
  if (sources.length === 0) return new Map();
  // MySQL would read a table this small whole, and so wait for the rows that other instances hold.
  const byKey = raw(db.dialect.name === 'mysql' ? 'FORCE INDEX (PRIMARY)' : '');
  return readPositions(db, sql`${byKey} WHERE source IN (${join(sources)}) ${raw(db.dialect.forUpdate)}`);
}

async function readPositions(db: Session, which: Sql): Promise<Map<string, Position>> {
  const rows = await db.rows<{ source: string; next: number; proof: string }>(
    sql`SELECT source, next_offset AS next, mark AS proof FROM positions ${which}`,
  );
  return new Map(rows.map(({ source, next, proof }) => [source, { offset: next, proof }]));
}

function isSame(stored: Position | undefined, expected: Position | null): boolean {
  return stored?.offset === expected?.offset && stored?.proof === expected?.proof;
}
