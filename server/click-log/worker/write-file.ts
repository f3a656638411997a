import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { NO_COST } from '@/lib/click';
import { LABEL_NAMES, PERSONAL_NAMES } from '@/lib/fields';
import { type CacheFile, checksumOf, fileNameOf, parseFileName } from '@/server/click-log/cache/files';
import type { Engine } from '@/server/duckdb/engine';
import { literal } from '@/server/duckdb/literals';
import { unpackDetails, unpackFacts, unpackVerdicts } from '@/server/store/click-log/entries';
import { eachLogRow, type LogRow, type PackedParts } from '@/server/store/click-log/rows';
import type { Session } from '@/server/store/session';

export type PackedRow = LogRow & PackedParts;

/** Rows that the log no longer has are left out. */
export async function readPacked(db: Session, rows: LogRow[]): Promise<PackedRow[]> {
  const packed: PackedRow[] = [];
  for await (const row of eachLogRow(db, rows)) packed.push(row);
  return packed;
}

/** Writes the rows to a new file in `folder`. */
export async function writeCacheFile(engine: Engine, folder: string, rows: PackedRow[]): Promise<CacheFile> {
  const unnamed = join(folder, 'writing.parquet');
  const clicks = await stageRows(engine, rows);
  await engine.run(`COPY (${clicks}) TO ${literal(unnamed)} (FORMAT parquet, COMPRESSION lz4, PARQUET_VERSION v2)`);
  await engine.run('DROP TABLE staging');
  const name = fileNameOf(rows, await checksumOf(unnamed));
  await rename(unnamed, join(folder, name));
  return parseFileName(name)!;
}

/** Loads the rows into a table, and resolves to the query that gives their clicks with the columns of a cache file. */
export async function stageRows(engine: Engine, rows: PackedRow[]): Promise<string> {
  const details = rows.map((row) => unpackDetails(row.details, row.entries));
  const facts = rows.map((row) => unpackFacts(row.facts, row.entries));
  // Handing values to DuckDB is slow, so a column that no click has is not appended.
  const present = PERSONAL_NAMES.filter((name) => details.some((each) => each[name].some(Boolean)));
  const labels = LABEL_NAMES.filter((name) => facts.some((each) => each[name].some(Boolean)));
  const hasCosts = facts.some(({ cost }) => cost);
  const keys = ['province', 'city', 'ad', ...labels] as const;
  // Verdicts and sources are appended as positions in this list, which start at 1 in DuckDB.
  const texts: string[] = [];
  const positionOf = (text: string): number => texts.indexOf(text) + 1 || texts.push(text);

  // Making a BigInt for each entry and time would be slow too.
  await engine.run(`CREATE TABLE staging (
    entry DOUBLE, time DOUBLE, ${hasCosts ? 'cost DOUBLE,' : ''} ${keys.map((name) => `${name} INTEGER`).join()},
    verdict INTEGER, source INTEGER, ${['userId', ...present].map((name) => `${name} VARCHAR`).join()})`);
  for (const [index, row] of rows.entries()) {
    const { offset, time, cost } = facts[index]!;
    const { names, indexes } = unpackVerdicts(row.verdicts, row.entries);
    const positions = names.map(positionOf);
    const verdict = new Int32Array(indexes).map((each) => positions[each]!);
    const source = new Int32Array(row.entries).fill(positionOf(row.source));
    await engine.appendColumns('staging', [
      offset.map((each) => row.id + each),
      time,
      ...(hasCosts ? [cost ?? new Float64Array(row.entries).fill(NO_COST)] : []),
      ...keys.map((name) => facts[index]![name]),
      verdict,
      source,
      details[index]!.user,
      ...present.map((name) => details[index]![name]),
    ]);
  }

  const list = `([${texts.map(literal).join()}]::VARCHAR[])`;
  const optional = [
    ...LABEL_NAMES.map((name) => (labels.includes(name) ? name : `0::INTEGER AS ${name}`)),
    ...PERSONAL_NAMES.map((name) => (present.includes(name) ? name : `NULL::VARCHAR AS ${name}`)),
    `${hasCosts ? `nullif(cost, ${NO_COST})` : 'NULL'}::BIGINT AS cost`,
  ];
  return `SELECT entry::BIGINT AS entry, time::BIGINT AS time, province, city, ad, userId,
    ${optional.join()}, ${list}[verdict] AS verdict, ${list}[source] AS source FROM staging`;
}
