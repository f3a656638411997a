import type { Engine } from '@/server/duckdb/engine';
import { pathLiteral } from '@/server/duckdb/literals';
import { messageOf } from '@/server/errors';
import type { SourceFile } from '@/server/shop/job';
import { damagedFile } from '@/server/sources/files/unreadable';
import { firstRows, type Row, type Source } from './source';

interface Column {
  name: string;
  type: string;
  /** Spark and Hive store instants as INT96, which DuckDB calls a timestamp with no zone. */
  instant: boolean;
}

/** A column's values as a text export would have them. */
function cellOf({ type, instant }: Column, index: number): string {
  const value = `c${index}`;
  if (instant) return `epoch_ms(${value})::VARCHAR`;
  // Whole numbers, which pandas stores as floats as soon as one is missing.
  if (/^(DOUBLE|FLOAT)$/.test(type))
    return `CASE WHEN NOT isnan(${value}) THEN regexp_replace(${value}::VARCHAR, '\\.0$', '') END`;
  if (type.endsWith('[]')) return `array_to_string(${value}, ',')`;
  const text = type === 'BLOB' ? `decode(${value})` : `${value}::VARCHAR`;
  return `CASE WHEN contains(${text}, '"') OR contains(${text}, chr(1)) THEN '"' || replace(${text}, '"', '""') || '"' ELSE ${text} END`;
}

/** Presents a Parquet file as rows of text, so that from here on it is read by the same rules as any other file. */
export async function openParquet(engine: Engine, file: SourceFile): Promise<Source> {
  const path = pathLiteral(file.path);
  const table = `read_parquet(${path}, hive_partitioning = false)`;
  try {
    const columns = await engine.rows<Column>(`
      SELECT column_name AS name, column_type AS type,
        column_type = 'TIMESTAMP WITH TIME ZONE'
          OR column_name IN (SELECT s.name FROM parquet_schema(${path}) s WHERE s.type = 'INT96') AS instant
      FROM (SELECT *, row_number() OVER () AS column_number FROM (DESCRIBE FROM ${table}))
      ORDER BY column_number`);
    const cells = columns.map((column, index) => `coalesce(${cellOf(column, index)}, '')`);
    const query = `SELECT concat_ws(chr(1), ${cells.join(', ')}) AS text FROM ${table} AS p(${columns.map((_, index) => `c${index}`)})`;
    async function* rows(): AsyncGenerator<Row[]> {
      let line = 0;
      for await (const some of engine.stream<[string]>(query)) yield some.map(([text]) => ({ line: ++line, text }));
    }
    const header = columns.map(({ name }) => name);
    const sample = await firstRows(rows());
    return {
      ...file,
      separator: '\x01',
      header,
      firstLine: 1,
      sample,
      plain: false,
      query,
      rows,
    };
  } catch (error) {
    const cause = messageOf(error).split('\n')[0]!.replaceAll(file.path, file.name);
    throw damagedFile(file.name, `${cause}`);
  }
}
