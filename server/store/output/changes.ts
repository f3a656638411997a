// The clicks that were changed or taken out after they had been sent to the output topic.
import { ColumnReader, ColumnWriter } from '@/server/store/click-log/packed-columns';
import type { OpenedRow } from '@/server/store/corrections/log-row';
import { type Session, type Sql, sql } from '@/server/store/session';
import { getOutputState, saveOutputState } from './topic';

export interface OutputChange {
  id: number;
  day: number;
  rowId: number;
  isRemoval: boolean;
  /** The clicks' numbers in the log, rising. */
  entries: Float64Array;
}

/** Call under the log's lock whenever clicks of a row are rewritten. An unsent row will simply be sent as it is then. */
export async function noteOutputChange(
  db: Session,
  row: OpenedRow,
  indexes: number[],
  isRemoval = false,
): Promise<void> {
  const { id: rowId, day, kind } = row.stored;
  const state = kind === 'clicks' && indexes.length > 0 ? await getOutputState(db) : undefined;
  if (!state || rowId >= state.reservedBelow) return;
  const entries = Float64Array.from(indexes, (index) => row.number(index)).sort();
  await db.run(sql`
    INSERT INTO output_changes (id, day, row_id, first_entry, last_entry, clicks, is_removal, entries)
    VALUES (${state.changes}, ${day}, ${rowId}, ${entries[0]}, ${entries.at(-1)}, ${entries.length}, ${Number(isRemoval)},
      ${await new ColumnWriter().differences(entries).finish()})`);
  await saveOutputState(db, { changes: state.changes + 1 });
}

export async function getOutputChange(db: Session, id: number): Promise<OutputChange> {
  return (await findChanges(db, sql`id = ${id}`))[0]!;
}

/** For each of a change's clicks, how many changes it has had with this one. */
export async function countChanges(db: Session, { id, day, entries }: OutputChange): Promise<Map<number, number>> {
  const counts = new Map(Array.from(entries, (entry) => [entry, 1]));
  const overlapping = sql`day = ${day} AND last_entry >= ${entries[0]} AND first_entry <= ${entries.at(-1)} AND id < ${id}`;
  for (const earlier of await findChanges(db, overlapping))
    for (const entry of earlier.entries) if (counts.has(entry)) counts.set(entry, counts.get(entry)! + 1);
  return counts;
}

async function findChanges(db: Session, condition: Sql): Promise<OutputChange[]> {
  const rows = await db.rows<Record<'id' | 'day' | 'rowId' | 'clicks' | 'isRemoval', number> & { entries: Uint8Array }>(
    sql`SELECT id, day, row_id AS rowId, clicks, is_removal AS isRemoval, entries FROM output_changes WHERE ${condition}`,
    ['entries'],
  );
  return rows.map(({ clicks, isRemoval, entries, ...change }) => ({
    ...change,
    isRemoval: isRemoval === 1,
    entries: new ColumnReader(entries).differences(clicks),
  }));
}
