// Fills an empty store in many small transactions, because a cluster refuses a large one. Until the last of them, the
// control row holds a marker in place of the time zone, and nothing but a restore can use the store.
import { randomUUID } from 'node:crypto';
import { AppError } from '@/server/errors';
import { chunksOf } from '@/server/store/bulk';
import { RESTORING } from '@/server/store/control';
import { causeOf, classify } from '@/server/store/engines/failures';
import { join, raw, type Session, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { decodeRows, describeTables, type Page, quoteName, quoteNames, type Table } from './schema';

/** Opening a new store gives each of these its one row. The last transaction replaces them. */
const SEEDED = ['control', 'totals'];
const MAX_PARAMETERS = 999;
/** About 4 MB. */
const PAGES_PER_STEP = 8;
/** A row with bytes may hold a megabyte. */
const ROWS_PER_DELETE = { plain: 5000, binary: 32 };

type Step = <T>(work: (db: Session) => Promise<T>) => Promise<T>;

/** After a failure the store is emptied again. If that fails too, the next restore does it. */
export async function loadPages(
  store: Store,
  timeZone: string,
  pages: AsyncIterable<Page> | Iterable<Page>,
): Promise<void> {
  const tables = await store.read(describeTables);
  const filled = tables.filter(({ name }) => !SEEDED.includes(name));
  const step = await takeStore(store, filled);
  try {
    await emptyTables(step, filled);
    const seeded: Page[] = [];
    const waiting: Page[] = [];
    for await (const page of pages) {
      (SEEDED.includes(page.table) ? seeded : waiting).push(page);
      if (waiting.length < PAGES_PER_STEP) continue;
      await step((db) => insertPages(db, tables, waiting));
      waiting.length = 0;
    }
    await step(async (db) => {
      for (const name of SEEDED) await db.run(sql`DELETE FROM ${raw(name)}`);
      await insertPages(db, tables, [...waiting, ...seeded]);
    });
  } catch (error) {
    await emptyTables(step, filled)
      .then(() => step((db) => setZone(db, timeZone)))
      .catch(() => {});
    throw error;
  }
}

export function rowsDoNotFit(table: string, cause: string): AppError {
  return new AppError('backup_misfit', `The backup's rows do not fit ${table} (${cause}); nothing was restored.`);
}

/** Takes a store that is empty, or that another restore has not finished. That one can then write no more. */
async function takeStore(store: Store, tables: Table[]): Promise<Step> {
  const marker = RESTORING + randomUUID();
  await store.write(async (db) => {
    if (!(await lockZone(db)).startsWith(RESTORING)) await requireEmpty(db, tables);
    await setZone(db, marker);
  });
  return (work) =>
    store.write(async (db) => {
      if ((await lockZone(db)) === marker) return work(db);
      throw new AppError('restore_replaced', 'Another restore has taken over this store, so this one has stopped.');
    });
}

async function lockZone(db: Session): Promise<string> {
  const [row] = await db.rows<{ zone: string }>(
    sql`SELECT time_zone AS zone FROM control WHERE id = 1 ${raw(db.dialect.forUpdate)}`,
  );
  return row!.zone;
}

function setZone(db: Session, zone: string): Promise<number> {
  return db.run(sql`UPDATE control SET time_zone = ${zone} WHERE id = 1`);
}

async function requireEmpty(db: Session, tables: Table[]): Promise<void> {
  for (const { name } of tables) {
    if ((await db.rows(sql`SELECT 1 AS present FROM ${raw(quoteName(name))} LIMIT 1`)).length === 0) continue;
    throw new AppError(
      'store_not_empty',
      `The store already holds data (in ${name}), so nothing was restored; point DATA_DIR or DATABASE_URL at a new one.`,
    );
  }
}

async function emptyTables(step: Step, tables: Table[]): Promise<void> {
  const deleteSome = async (db: Session): Promise<boolean> => {
    for (const { name, binary } of tables) {
      const limit = ROWS_PER_DELETE[binary.length > 0 ? 'binary' : 'plain'];
      if ((await db.run(raw(`DELETE FROM ${quoteName(name)} LIMIT ${limit}`))) > 0) return true;
    }
    return false;
  };
  while (await step(deleteSome));
}

async function insertPages(db: Session, tables: Table[], pages: Page[]): Promise<void> {
  for (const page of pages) {
    const table = tables.find(({ name }) => name === page.table);
    if (!table || !page.columns.every((column) => Object.hasOwn(table.columns, column))) {
      throw rowsDoNotFit(page.table, 'there is no such table, or it has other columns');
    }
    await insertPage(db, table, page).catch((error: unknown) => {
      throw classify(error) === 'other' ? rowsDoNotFit(page.table, causeOf(error)) : error;
    });
  }
}

/** A plain INSERT: two keys that this engine takes for one must fail the restore, not be merged. */
async function insertPage(db: Session, table: Table, page: Page): Promise<void> {
  const { columns, rows } = page;
  const insert = raw(`INSERT INTO ${quoteName(table.name)} (${quoteNames(columns)})`);
  if (!page.binary) {
    const types = Object.fromEntries(columns.map((column, index) => [`c${index}`, table.columns[column]!]));
    for (const chunk of chunksOf(rows)) await db.run(sql`${insert} SELECT * FROM ${db.dialect.values(types, chunk)}`);
    return;
  }
  // JSON cannot hold bytes, so here each cell is a parameter of its own.
  for (const chunk of chunksOf(decodeRows(page), Math.floor(MAX_PARAMETERS / columns.length))) {
    await db.run(sql`${insert} VALUES ${join(chunk.map((row) => sql`(${join(row)})`))}`);
  }
}
