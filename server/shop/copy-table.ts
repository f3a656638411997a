// A table of the shop's own MySQL is copied to a file, so that from there on it is read like any other.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { AppError } from '@/server/errors';
import { causeOf } from '@/server/store/engines/failures';
import { connectionConfig } from '@/server/store/engines/mysql-url';

export const TABLE_PREFIX = 'mysql:';

/** Writes one line of JSON for each row. `table` may be `database.table`. */
export async function copyTable(url: string | undefined, table: string, path: string): Promise<void> {
  if (!url || table.startsWith('//')) {
    const fix = `set SHOP_DATABASE_URL, and name a table as ${TABLE_PREFIX}user_visit_action`;
    throw new AppError('bad_option', `To read from MySQL, ${fix}.`);
  }
  const { createConnection } = await import('mariadb');
  const asWritten = { dateStrings: true, autoJsonMap: false, jsonStrings: true };
  let connection: Awaited<ReturnType<typeof createConnection>> | undefined;
  try {
    connection = await createConnection({ ...connectionConfig(url), ...asWritten });
    const name = table
      .split('.')
      .map((part) => connection!.escapeId(part))
      .join('.');
    await pipeline(connection.queryStream(`SELECT * FROM ${name}`), linesOf, createWriteStream(path));
  } catch (error) {
    throw new AppError(
      'unreadable_table',
      `The table ${table} of SHOP_DATABASE_URL cannot be read (${causeOf(error)}).`,
    );
  } finally {
    connection?.destroy();
  }
}

async function* linesOf(rows: AsyncIterable<Record<string, unknown>>): AsyncGenerator<string> {
  for await (const row of rows) {
    // As text, an id keeps all its digits.
    for (const column in row) if (row[column] !== null) row[column] = String(row[column]);
    yield `${JSON.stringify(row)}\n`;
  }
}
