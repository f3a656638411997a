// The table click_log. Each row holds entries of one day, one kind and one source.
import { createHash } from 'node:crypto';
import type { Days } from '@/lib/views/filter';
import { encodeTexts } from '@/server/columns/encoded-texts';
import { among, join, raw, type Session, type Sql, sql } from '@/server/store/session';
import { splitByBytes } from '@/server/store/statement-size';
import { DETAIL_NAMES, type DetailsToPack, type FactsToPack, packDetails, packFacts } from './entries';

/** The most that a row holds, by `unpackedBytes`. Packed, it is smaller still, so it fits any `max_allowed_packet`. */
export const MAX_ROW_BYTES = 1_000_000;
/** What an entry adds to `unpackedBytes` apart from its texts. */
export const ENTRY_BYTES = 24;
/** Unpacking has a cost for each row, however small, and a transaction must not sit idle meanwhile. */
const MOST_ROWS_READ = 1000;

export type LogKind = 'clicks' | 'impressions';

export interface LogRow {
  /** The number of its first entry. Rows are committed in the order of their ids. */
  id: number;
  /** A checksum of the content. It changes whenever the row is rewritten, so `(id, revision)` can key any cache. */
  revision: number;
  day: number;
  kind: LogKind;
  /** Such as `kafka:AdClicked`, `http`, or one import of one file. */
  source: string;
  entries: number;
  firstTime: number;
  lastTime: number;
  writtenAt: number;
  unpackedBytes: number;
}

/** It changes whenever the row does. */
export const versionOf = ({ id, revision }: LogRow): string => `${id} ${revision}`;

/** Unpack these with the functions of entries.ts. */
export interface PackedParts {
  facts: Uint8Array;
  details: Uint8Array;
  verdicts: Uint8Array;
}

export type WholeRow = Omit<LogRow, 'revision'> & PackedParts;
export type PackedEntries = Pick<
  WholeRow,
  'entries' | 'firstTime' | 'lastTime' | 'unpackedBytes' | 'facts' | 'details'
>;

const FIELDS = raw(`id, revision, day, kind, source, entries, first_time AS firstTime, last_time AS lastTime,
  written_at AS writtenAt, unpacked_bytes AS unpackedBytes`);

/** The number that the click log's next entry will get. */
export async function getLogEnd(db: Session): Promise<number> {
  const [row] = await db.rows<{ logEnd: number }>(sql`SELECT log_entries AS logEnd FROM totals WHERE id = 1`);
  return row!.logEnd;
}

/** No entry of the click log has a lower number. */
export async function getLogStart(db: Session): Promise<number> {
  return (await db.rows<{ id: number }>(sql`SELECT COALESCE(MIN(id), 0) AS id FROM click_log`))[0]!.id;
}

/** When the newest row was written, or 0. */
export async function getLastArrival(db: Session): Promise<number> {
  const [row] = await db.rows<{ at: number }>(sql`SELECT written_at AS at FROM click_log ORDER BY id DESC LIMIT 1`);
  return row?.at ?? 0;
}

export function findLogRows(db: Session, condition: Sql): Promise<LogRow[]> {
  return db.rows(sql`SELECT ${FIELDS} FROM click_log WHERE ${condition} ORDER BY id`);
}

/** Rows of clicks, unless other kinds are named. */
export function listLogRows(db: Session, { from, to }: Days, ...kinds: LogKind[]): Promise<LogRow[]> {
  return findLogRows(
    db,
    sql`day BETWEEN ${from} AND ${to} AND kind IN (${join(kinds.length > 0 ? kinds : ['clicks'])})`,
  );
}

/** The rows of clicks whose ids are at least `from` and below `to`. */
export function listClickRowsBetween(db: Session, from: number, to: number): Promise<LogRow[]> {
  return findLogRows(db, sql`id >= ${from} AND id < ${to} AND kind = 'clicks'`);
}

/** The rows with the parts that are asked for, in the order of their ids. Ask for a few megabytes at a time. */
export function readLogRows<Part extends keyof PackedParts = keyof PackedParts>(
  db: Session,
  ids: number[],
  parts: Part[] = ['facts', 'details', 'verdicts'] as Part[],
): Promise<(LogRow & Pick<PackedParts, Part>)[]> {
  return db.rows(
    sql`SELECT ${FIELDS}, ${raw(parts.join(', '))} FROM click_log WHERE ${among('id', ids)} ORDER BY id`,
    parts,
  );
}

/** The rows from this id on, without their personal data. Call it only when they are known to be few. */
export function readLogRowsFrom(db: Session, id: number): Promise<(LogRow & Omit<PackedParts, 'details'>)[]> {
  return db.rows(sql`SELECT ${FIELDS}, facts, verdicts FROM click_log WHERE id >= ${id}`, ['facts', 'verdicts']);
}

/**
 * Reads listed rows a few megabytes at a time: in the caller's transaction, or, given the store, in one short transaction
 * for each group. Rows that are gone by then are left out.
 */
export async function* eachLogRow<Part extends keyof PackedParts = keyof PackedParts>(
  from: Session | { read<T>(work: (db: Session) => Promise<T>): Promise<T> },
  rows: LogRow[],
  parts?: Part[],
): AsyncGenerator<LogRow & Pick<PackedParts, Part>> {
  for (const group of inReadableGroups(rows)) {
    const ids = group.map(({ id }) => id);
    yield* await ('read' in from ? from.read((db) => readLogRows(db, ids, parts)) : readLogRows(from, ids, parts));
  }
}

/** Cuts a list of rows into lists that are small enough to read at once. */
export function* inReadableGroups<Row extends LogRow>(
  rows: Iterable<Row>,
  maxBytes: number = 4 * MAX_ROW_BYTES,
): Generator<Row[]> {
  let group: Row[] = [];
  let bytes = 0;
  for (const row of rows) {
    if (group.length === MOST_ROWS_READ || (group.length > 0 && bytes + row.unpackedBytes > maxBytes)) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(row);
    bytes += row.unpackedBytes;
  }
  if (group.length > 0) yield group;
}

export async function packEntries(facts: FactsToPack, details: DetailsToPack): Promise<PackedEntries> {
  const entries = facts.time.length;
  let [firstTime, lastTime] = [Infinity, -Infinity];
  for (let index = 0; index < entries; index++) {
    const time = facts.time[index]!;
    if (time < firstTime) firstTime = time;
    if (time > lastTime) lastTime = time;
  }
  const encoded = Object.fromEntries(DETAIL_NAMES.map((name) => [name, encodeTexts(details[name])]));
  const textBytes = Object.values(encoded).reduce((sum, { bytes }) => sum + bytes.length, 0);
  const [packedFacts, packedDetails] = await Promise.all([packFacts(facts), packDetails(encoded as DetailsToPack)]);
  const unpackedBytes = entries * ENTRY_BYTES + textBytes;
  return { entries, firstTime, lastTime, unpackedBytes, facts: packedFacts, details: packedDetails };
}

/** Several rows share a statement, as far as they fit one. */
export async function insertLogRow(db: Session, ...rows: WholeRow[]): Promise<void> {
  for (const part of splitByBytes(rows)) {
    const values = part.map((row) => {
      const { facts, details, verdicts } = row;
      return sql`(${row.id}, ${revisionOf(row)}, ${row.day}, ${row.kind}, ${row.source}, ${row.entries}, ${row.firstTime},
        ${row.lastTime}, ${row.writtenAt}, ${row.unpackedBytes}, ${facts.length + details.length + verdicts.length},
        ${verdicts}, ${facts}, ${details})`;
    });
    await db.run(sql`
      INSERT INTO click_log (id, revision, day, kind, source, entries, first_time, last_time, written_at, unpacked_bytes,
        stored_bytes, verdicts, facts, details)
      VALUES ${join(values)}`);
  }
}

/** Call after `lockClickLog`, and only for rows that are folded. */
export async function deleteLogRows(db: Session, ids: number[]): Promise<void> {
  await db.run(sql`DELETE FROM click_log WHERE ${among('id', ids)}`);
}

/** Call after `lockClickLog`. An unfolded row must keep its facts and verdicts, or a fold that has read it would be wrong. */
export async function replaceLogRow(db: Session, row: WholeRow): Promise<void> {
  await deleteLogRows(db, [row.id]);
  await insertLogRow(db, row);
}

/** As `replaceLogRow`, for a folded row of which only the verdicts differ. */
export async function replaceVerdicts(db: Session, row: WholeRow): Promise<void> {
  const { id, facts, details, verdicts } = row;
  await db.run(sql`
    UPDATE click_log SET revision = ${revisionOf(row)}, verdicts = ${verdicts},
      stored_bytes = ${facts.length + details.length + verdicts.length}
    WHERE id = ${id}`);
}

export function revisionOf({ day, kind, source, writtenAt, facts, details, verdicts }: WholeRow): number {
  const hash = createHash('sha256').update(`${day} ${kind} ${source} ${writtenAt}`);
  return hash.update(facts).update(details).update(verdicts).digest().readUIntBE(0, 6);
}
