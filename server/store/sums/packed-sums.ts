// A large day's sums by ad, and a week of such days, are also kept as packed columns. A report reads those about twenty
// times as fast as the rows. They are only a copy: each names the versions of its days, and is read only while those
// are current and the days have nothing in the tail. The fold and corrections raise the version of a day they change.
import { weekOf } from '@/lib/days';
import type { Sums } from '@/server/columns/sums';
import { upsert } from '@/server/store/bulk';
import { ColumnReader, ColumnWriter } from '@/server/store/click-log/packed-columns';
import { findUnfoldedDays } from '@/server/store/fold/tail';
import { raw, type Session, sql } from '@/server/store/session';
import type { Span } from './request';
import { SUM_TABLES, type SumTable } from './tables';

/** A part of this many rows stays under a megabyte. */
const PART_ROWS = 50_000;

/** A rule's key differs between processes, so it cannot be stored. */
export const PACKED_TABLES = SUM_TABLES.filter(
  (table) =>
    table.keys[0] === 'day' && table.keys.includes('ad_id') && !table.keys.includes('rule_name') && table.isFromLog,
);

/** Call with the click log locked, in the transaction that changes the days' sums. */
export function raiseDayVersions(db: Session, days: number[]): Promise<void> {
  const rows = [...new Set(days)].sort((a, b) => a - b).map((day) => [day, 1]);
  return upsert(db, { name: 'day_versions', columns: { day: 'int', version: 'int' }, add: ['version'] }, rows);
}

/** Versions only rise, so their sum changes whenever one of them does. */
const versionOf = (from: string | number, to: string | number): string =>
  `(SELECT COALESCE(SUM(v.version), 0) FROM day_versions v WHERE v.day BETWEEN ${from} AND ${to})`;

/** Null while some of the days' entries are not folded. */
export async function getVersion(db: Session, { from, to }: Span): Promise<number | null> {
  if ((await findUnfoldedDays(db)).some((day) => day >= from && day <= to)) return null;
  return (await db.rows<{ version: number }>(raw(`SELECT ${versionOf(from, to)} AS version`)))[0]!.version;
}

/** The current copies that lie within the span, weeks first. */
export async function findPacked(db: Session, table: SumTable, span: Span): Promise<Span[]> {
  const unfolded = await findUnfoldedDays(db);
  if (span.from === span.to && unfolded.includes(span.from)) return [];
  const rows = await db.rows<{ low: number; high: number }>(sql`
    SELECT p.first_day AS low, p.last_day AS high FROM packed_sums p
    WHERE p.table_name = ${table.name} AND p.first_day BETWEEN ${span.from} AND ${span.to} AND p.last_day <= ${span.to}
      AND p.part = 0 AND p.version = ${raw(versionOf('p.first_day', 'p.last_day'))}`);
  return rows
    .map(({ low, high }) => ({ from: low, to: high }))
    .filter(({ from, to }) => !unfolded.some((day) => day >= from && day <= to))
    .sort((a, b) => b.to - b.from - (a.to - a.from));
}

/** The days and then the weeks that have ended, have enough clicks, and have not been written lately. Newest first. */
export async function listSpansToPack(
  db: Session,
  limits: { today: number; writtenBefore: number; minClicks: number },
): Promise<Span[]> {
  const rows = await db.rows<{ day: number }>(sql`
    SELECT day FROM days WHERE day < ${limits.today} AND written_at < ${limits.writtenBefore}
      AND counted + filtered >= ${limits.minClicks} ORDER BY day DESC`);
  const weeks = [...new Set(rows.map(({ day }) => weekOf(day).from))].map(weekOf);
  return [...rows.map(({ day }) => ({ from: day, to: day })), ...weeks.filter(({ to }) => to < limits.today)];
}

/** Each part has the table's keys and values. The day of a week's rows is its first. */
export async function* readPacked(db: Session, table: SumTable, { from, to }: Span): AsyncGenerator<Sums> {
  const parts = await db.rows<{ entries: number; sums: Uint8Array }>(
    sql`SELECT entries, sums FROM packed_sums
      WHERE table_name = ${table.name} AND first_day = ${from} AND last_day = ${to} AND entries > 0 ORDER BY part`,
    ['sums'],
  );
  for (const { entries, sums } of parts) {
    const reader = new ColumnReader(sums);
    const keys = table.keys.slice(1).map(() => reader.numbers(new Int32Array(entries)));
    const values = table.values.map(() => reader.numbers(new Float64Array(entries)));
    reader.end();
    yield { length: entries, keys: [new Int32Array(entries).fill(from), ...keys], values };
  }
}

/** Packs the sums, and resolves to the work that stores them. Their `version` is of the moment they were read at. */
export async function pack(
  table: SumTable,
  { from, to }: Span,
  version: number,
  sums: Sums,
): Promise<(db: Session) => Promise<void>> {
  const parts: { entries: number; packed: Buffer }[] = [];
  for (let start = 0; start === 0 || start < sums.length; start += PART_ROWS) {
    const writer = new ColumnWriter();
    for (const column of [...sums.keys.slice(1), ...sums.values])
      writer.numbers(column.subarray(start, start + PART_ROWS));
    parts.push({ entries: Math.min(PART_ROWS, sums.length - start), packed: await writer.finish() });
  }
  return async (db) => {
    // Two instances may store the same copy at once. The first part's row makes them take turns.
    for (const [part, { entries, packed }] of parts.entries()) {
      const changed = ['version', 'entries', 'sums'].map((column) => `${column} = ${db.dialect.inserted(column)}`);
      await db.run(sql`
        INSERT INTO packed_sums (table_name, first_day, last_day, part, version, entries, sums)
        VALUES (${table.name}, ${from}, ${to}, ${part}, ${version}, ${entries}, ${packed})
        ${raw(`${db.dialect.onConflict} ${changed.join(', ')}`)}`);
    }
    await db.run(sql`
      DELETE FROM packed_sums
      WHERE table_name = ${table.name} AND first_day = ${from} AND last_day = ${to} AND part >= ${parts.length}`);
  };
}
