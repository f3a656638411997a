// What each import of a file stored, so that it can be listed and taken out.
import type { Summary } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import { formatDay } from '@/lib/days';
import type { PastImport } from '@/lib/schemas/corrections';
import { CONVERSION_COLUMNS, type ConversionColumns, withConversions } from '@/server/store/batch/receipts';
import { deleteSome } from '@/server/store/bulk';
import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** The fields of a file's position that say how far its import, or the undoing of it, has come. */
export interface ImportProof {
  name: string;
  /** The file was read to its end. */
  finished: boolean;
  undo?: 'undoing' | 'undone';
}

export interface StoredImport {
  id: string;
  name: string;
  state: PastImport['state'];
  updatedAt: number;
  /** Null for an import that began before the click log. */
  totals: (Summary & { startedAt: number; logEntries: number; firstDay: number | null; lastDay: number | null }) | null;
}

export interface ImportBatch {
  source: string;
  isFirst: boolean;
  /** A time before the batch's rejected lines were stored. */
  startedAt: number;
  summary: Summary;
  entries: number;
  firstDay?: number;
  lastDay?: number;
}

/** Call in the batch's transaction. An import that began before the click log gets no row. */
export async function addImportBatch(db: Session, batch: ImportBatch): Promise<void> {
  const { source, startedAt, summary, entries, firstDay = null, lastDay = null } = batch;
  if (batch.isFirst) {
    const zeros = { counted: 0, filtered: 0, rejected: 0, impressions: 0, skipped: 0, logEntries: 0 };
    await db.models.importTotal.createMany({ data: { source, startedAt, updatedAt: startedAt, ...zeros } });
  }
  await db.run(sql`
    UPDATE import_totals SET updated_at = ${Date.now()}, counted = counted + ${summary.counted},
      filtered = filtered + ${summary.filtered}, rejected = rejected + ${summary.rejected},
      impressions = impressions + ${summary.impressions}, skipped = skipped + ${summary.skipped},
      log_entries = log_entries + ${entries},
      first_day = CASE WHEN first_day IS NULL OR first_day > ${firstDay} THEN ${firstDay} ELSE first_day END,
      last_day = CASE WHEN last_day IS NULL OR last_day < ${lastDay} THEN ${lastDay} ELSE last_day END
    WHERE source = ${source}`);
  if (!summary.conversions) return;
  const { accepted, duplicates, rejected } = summary.conversions;
  await db.run(sql`
    UPDATE import_totals SET conversions_accepted = COALESCE(conversions_accepted, 0) + ${accepted},
      conversions_duplicates = COALESCE(conversions_duplicates, 0) + ${duplicates},
      conversions_rejected = COALESCE(conversions_rejected, 0) + ${rejected}
    WHERE source = ${source}`);
}

const UPDATED_AT = raw('COALESCE(i.updated_at, p.updated_at)');

async function findImports(db: Session, condition: Sql): Promise<StoredImport[]> {
  type Row = NonNullable<StoredImport['totals']> & ConversionColumns & { id: string; proof: string; updatedAt: number };
  const rows = await db.rows<Row>(sql`
    SELECT p.source AS id, p.mark AS proof, ${UPDATED_AT} AS updatedAt, i.started_at AS startedAt, i.log_entries AS logEntries,
      i.counted + i.filtered + i.rejected AS received, i.counted, i.filtered, i.rejected, i.impressions, i.skipped,
      i.first_day AS firstDay, i.last_day AS lastDay, ${CONVERSION_COLUMNS}
    FROM positions p LEFT JOIN import_totals i ON i.source = p.source
    WHERE p.source > 'file:' AND p.source < 'file;' AND ${condition}`);
  return rows.map(withConversions).map(({ id, proof, updatedAt, ...totals }) => {
    const { name, finished, undo } = JSON.parse(proof) as ImportProof;
    const state = undo ?? (finished ? 'finished' : 'unfinished');
    return { id, name, state, updatedAt, totals: totals.startedAt === null ? null : totals };
  });
}

export async function findImport(db: Session, id: string): Promise<StoredImport | undefined> {
  return (await findImports(db, sql`p.source = ${id}`))[0];
}

/** When the undoing of each import began, by the import's id. */
export async function findUndoTimes(db: Session): Promise<Map<string, number>> {
  const rows = await db.rows<{ selection: string; at: number }>(
    sql`SELECT selection, created_at AS at FROM corrections WHERE kind = 'import_undo' ORDER BY id DESC`,
  );
  return new Map(rows.map(({ selection, at }) => [(JSON.parse(selection) as { importId: string }).importId, at]));
}

/** Newest first. `after` is the time and the id of the previous page's last row. */
export async function listImports(
  db: Session,
  after: [number, string] | undefined,
  limit: number,
): Promise<PastImport[]> {
  const later = after ? sql`(${UPDATED_AT}, p.source) < (${after[0]}, ${after[1]})` : sql`TRUE`;
  const rows = await findImports(db, sql`${later} ORDER BY ${UPDATED_AT} DESC, p.source DESC LIMIT ${raw(`${limit}`)}`);
  const dateOf = (day: number | null = null): string | null => (day === null ? null : formatDay(day));
  return rows.map(({ id, name, state, updatedAt, totals }) => {
    const { received, counted, filtered, rejected, impressions, skipped, conversions } = totals ?? ({} as Summary);
    return {
      ...{ id, name, state, importedAt: new Date(updatedAt).toISOString() },
      summary: totals && {
        received,
        counted,
        filtered,
        rejected,
        impressions,
        skipped,
        ...(conversions && { conversions }),
      },
      from: dateOf(totals?.firstDay),
      to: dateOf(totals?.lastDay),
    };
  });
}

/** A batch that was to move the position fails after this, so the import gains no more lines. Lock it before control. */
export async function saveImportUndo(db: Session, id: string, undo: NonNullable<ImportProof['undo']>): Promise<void> {
  const [row] = await db.rows<{ proof: string }>(
    sql`SELECT mark AS proof FROM positions WHERE source = ${id} ${raw(db.dialect.forUpdate)}`,
  );
  const proof = JSON.parse(row!.proof) as ImportProof;
  if (proof.undo === 'undone') return;
  await db.run(sql`UPDATE positions SET mark = ${JSON.stringify({ ...proof, undo })} WHERE source = ${id}`);
}

export async function countLoggedEntries(db: Session, { id, totals }: StoredImport): Promise<number> {
  const [row] = await db.rows<{ entries: number }>(sql`
    SELECT COALESCE(SUM(entries), 0) AS entries FROM click_log
    WHERE day BETWEEN ${totals?.firstDay} AND ${totals?.lastDay} AND source = ${id}`);
  return row!.entries;
}

/** The conversions of the imports that have no clicks or impressions, in the order of their ids. */
export function listImportedConversions(
  db: Session,
  after: number,
  limit: number,
): Promise<({ id: number; source: string } & Pick<Conversion, 'orderId' | 'clickId' | 'user' | 'time'>)[]> {
  return db.rows(sql`
    SELECT c.id, c.source, c.order_id AS orderId, c.click_id AS clickId, c.user_id AS user, c.converted_at AS time
    FROM conversions c
    WHERE c.id > ${after} AND c.source IN (SELECT source FROM import_totals WHERE counted + filtered + impressions = 0)
    ORDER BY c.id LIMIT ${raw(`${limit}`)}`);
}

export async function subtractLogEntries(db: Session, source: string, entries: number): Promise<void> {
  await db.models.importTotal.updateMany({ where: { source }, data: { logEntries: { decrement: entries } } });
}

/** Deletes up to `limit` of the import's rejected lines. Resolves to how many. */
export function deleteRejectionsOf(
  db: Session,
  { name, updatedAt, totals }: StoredImport,
  limit: number,
): Promise<number> {
  const during = sql`rejected_at BETWEEN ${totals!.startedAt} AND ${updatedAt}`;
  return deleteSome(db, 'rejections', sql`${during} AND source = ${`file:${name}`}`, limit);
}
