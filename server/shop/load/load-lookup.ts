import type { LookupKind } from '@/lib/shop/kinds';
import type { Engine } from '@/server/duckdb/engine';
import { quote } from '@/server/input/problem';
import type { TimeParser } from '@/server/input/time/time-parser';
import type { BadRows } from './bad-rows';
import type { OpenedFile } from './opened-file';
import { readRow } from './read-row';
import { sellerOf } from './seller';

/** What the reports read of each lookup. The id comes first. */
const COLUMNS: Record<LookupKind, string[]> = {
  cities: ['city_id', 'city_name', 'area'],
  products: ['product_id', 'product_name', 'seller'],
  users: ['user_id', 'age', 'professional', 'city', 'sex'],
};

/** Makes the table that holds a lookup's rows as they came, and the view of it that has each id once. */
export function lookupTables(kind: LookupKind): string {
  return `
    CREATE TABLE ${kind}_rows (file BIGINT, line BIGINT, ${COLUMNS[kind].map((column) => `${column} VARCHAR`)});
    CREATE VIEW ${kind} AS FROM ${kind}_rows
      QUALIFY row_number() OVER (PARTITION BY ${COLUMNS[kind][0]} ORDER BY file, line) = 1`;
}

export function appendLookup(
  engine: Engine,
  kind: LookupKind,
  { source, layout }: OpenedFile,
  file: number,
  times: TimeParser,
  badRows: BadRows,
): Promise<void> {
  return engine.append(`${kind}_rows`, async (append) => {
    for await (const rows of source.rows()) {
      for (const { line, text } of rows) {
        const row = readRow(text, kind, layout, times);
        if (!row) continue;
        if ('fault' in row) badRows.add(source.name, { line, text }, row.fault);
        else {
          const valueOf = (column: string): string | null =>
            column === 'seller' ? sellerOf(row.fields.extend_info) : (row.fields[column] ?? null);
          append([file, line, ...COLUMNS[kind].map(valueOf)]);
        }
      }
    }
  });
}

/** An id that comes twice must not double its clicks. The first row wins, and a later one that differs is bad. */
export async function findConflicts(
  engine: Engine,
  kind: LookupKind,
  files: OpenedFile[],
  badRows: BadRows,
): Promise<void> {
  const [id, ...others] = COLUMNS[kind];
  const valuesOf = (table: string): string => `[${others.map((column) => `${table}.${column}`)}]`;
  const conflicts = engine.stream<[number, number, string, string]>(`
    SELECT later.file::INT, later.line::DOUBLE, ${id}, array_to_string(${valuesOf('later')}, ', ')
    FROM ${kind}_rows later JOIN ${kind} kept USING (${id})
    WHERE ${valuesOf('later')} IS DISTINCT FROM ${valuesOf('kept')}
    ORDER BY ALL`);
  for await (const rows of conflicts) {
    for (const [file, line, key, values] of rows) {
      const detail = `An earlier row gives the ${id} ${quote(key)} other values, and that one is used.`;
      badRows.add(files[file]!.source.name, { line, text: `${key}, ${values}` }, { reason: 'duplicate_id', detail });
    }
  }
}
