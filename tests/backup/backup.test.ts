import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { restore } from '@/server/backup/restore-backup';
import { parseSettings } from '@/server/settings';
import { loadPages } from '@/server/store/backup/load-pages';
import { readAllPages } from '@/server/store/backup/read-pages';
import { describeTables } from '@/server/store/backup/schema';
import { readMigrations } from '@/server/store/engines/migrations';
import { getTotals } from '@/server/store/batch/batch-log';
import { raw, sql } from '@/server/store/session';
import { Store } from '@/server/store/store';
import { readTables } from '@/tests/pipeline/tables';
import { runCli } from '@/tests/support/process';
import { fixCurrency } from '@/server/store/terms/terms';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { backupOf, newFile, readLines, restored, writeLines } from './support';

const TIME = Date.parse('2018-11-26T04:00:00Z');
const ODD_IDS = ['007', '7', 'abc', 'ABC', '用户😀', `it's "a\\b"`, 'null', '1e3', 'a\u2028b', 'x\u0000y', '\ufeffz'];
const LIST_TABLES = {
  sqlite: `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'`,
  mysql: `SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE'`,
};

const tableNames = async (db) =>
  (await db.rows(raw(LIST_TABLES[db.dialect.name])))
    .map(({ name }) => name)
    .filter((name) => name !== 'adpulse_migrations')
    .sort();

/** Every row of every table, read without the backup's code. */
function dump({ store }) {
  return store.read(async (db) => {
    const tables = {};
    for (const name of await tableNames(db)) {
      const rows = await db.rows(raw(`SELECT * FROM ${name}`));
      tables[name] = rows
        .map((row) => JSON.stringify(row, (_, cell) => (typeof cell === 'boolean' ? +cell : cell)))
        .sort();
    }
    return tables;
  });
}

async function filledStore(engine) {
  const runtime = await openRuntime(testEnv(engine, { DAILY_CLICK_CAP: '3' }));
  const odd = ODD_IDS.flatMap((user) => ODD_IDS.map((ad) => click({ time: TIME, user, ad })));
  const many = Array.from({ length: 2000 }, (_, n) =>
    click({ time: TIME + n * 97_000, user: `u${n % 70}`, ad: `${n % 13}` }),
  );
  const rejections = [{ source: 'file:a.log', position: 'line 2', text: '坏\t行\n', reason: 'bad', detail: '' }];
  const moves = [{ source: 'kafka:AdClicked/0', from: null, to: { offset: 2 ** 40, proof: '' } }];
  const bot = Array(5).fill(click({ time: TIME, user: 'bot' }));
  await runtime.pipeline.submit({ source: 'kafka', clicks: [...odd, ...many, ...bot], rejections, moves });
  return runtime;
}

/** Gives each table that is still empty a row, so that tables of every area take part. */
function fillEmptyTables({ store }) {
  return store.write(async (db) => {
    await fixCurrency(db, 'CNY');
    for (const { name, columns, binary } of await describeTables(db)) {
      if ((await db.rows(raw(`SELECT 1 AS one FROM ${name} LIMIT 1`))).length > 0) continue;
      const cells = Object.entries(columns).map(([column, type]) =>
        binary.includes(column) ? `x'32'` : type === 'int' ? '1' : `'2'`,
      );
      await db.run(raw(`INSERT INTO ${name} VALUES (${cells})`));
    }
  });
}

it('moves a store from SQLite to MySQL and back with every row and report the same', async () => {
  const first = await filledStore('sqlite');
  await fillEmptyTables(first);
  const second = await restored(await backupOf(first), 'mysql');
  const third = await restored(await backupOf(second), 'sqlite');
  const rows = await dump(first);
  expect(Object.values(rows).map((table) => table.length)).not.toContain(0);
  for (const copy of [second, third]) {
    expect(await dump(copy)).toEqual(rows);
    expect(await readTables(copy.store)).toEqual(await readTables(first.store));
  }
});

it('knows every table of both engines, with the same columns and a key to page by', async () => {
  const described = [];
  for (const engine of ENGINES) {
    const { store } = await openRuntime(testEnv(engine));
    const tables = (await store.read(describeTables)).sort((a, b) => (a.name < b.name ? -1 : 1));
    expect(tables.map(({ name }) => name)).toEqual(await store.read(tableNames));
    expect(tables.filter(({ key }) => key.length === 0)).toEqual([]);
    // A backup holds numbers, text and bytes, and never pages by bytes.
    expect(tables.filter(({ key, binary }) => key.some((column) => binary.includes(column)))).toEqual([]);
    expect([...readMigrations(engine === 'sqlite' ? engine : 'mysql').values()].join()).not.toMatch(
      /DATETIME|\bTIMESTAMP\b/,
    );
    described.push(tables);
  }
  for (const tables of described.slice(1)) expect(tables).toEqual(described[0]);
  expect([...readMigrations('mysql').keys()]).toEqual([...readMigrations('sqlite').keys()]);
});

describe.each(ENGINES)('on %s', (engine) => {
  it('a backup holds one moment, though a batch commits between its pages', async () => {
    const runtime = await filledStore(engine);
    const sums = await runtime.store.read(async (db) => {
      const sums = { totals: 0, days: 0, user_ad_days: 0 };
      for await (const { table, columns, rows } of readAllPages(db)) {
        if (!(table in sums)) continue;
        for (const row of rows) sums[table] += row[columns.indexOf('counted')];
        await count(runtime, [click({ time: TIME + 9e8, user: `late-${sums[table]}-${table}` })]);
      }
      return sums;
    });
    expect(sums).toEqual({ totals: 2124, days: 2124, user_ad_days: 2124 });
    expect((await runtime.store.read(getTotals)).counted).toBeGreaterThan(2124);
  });

  it('a restored store goes on with the same allowances, blocks and positions', async () => {
    const copy = await restored(await backupOf(await filledStore('sqlite')), engine);
    const clicks = [
      ...Array(3).fill(click({ time: TIME, user: '007', ad: '7' })),
      click({ user: 'bot' }),
      click({ ad: 'new' }),
    ];
    expect(await count(copy, clicks)).toMatchObject({ counted: 3, filtered: 2 });
    const moves = [{ source: 'kafka:AdClicked/0', from: null, to: { offset: 1, proof: '' } }];
    expect(await copy.pipeline.submit({ source: 'kafka', clicks, rejections: [], moves })).toMatchObject({
      status: 'stale',
    });
  });

  it('a backup from before later migrations is taken through them', async () => {
    const source = await filledStore('sqlite');
    const file = await backupOf(source);
    // The source's rows need the tables up to the click log's. released.test.ts restores a real backup from before that.
    const earlier = [...readMigrations('sqlite')].filter(([name]) => name < '0013');
    const script = earlier.map(([, text]) => text).join('\n');
    const [header, ...lines] = readLines(file);
    const pages = lines
      .filter(({ table }) => script.includes(`CREATE TABLE ${table} (`))
      .map(({ columns, rows, ...page }) => {
        const known = (cells) => cells.filter((_, index) => new RegExp(` ${columns[index]}\\b`).test(script));
        return { ...page, columns: known(columns), rows: rows.map(known) };
      });
    const totalRows = pages.reduce((sum, { rows }) => sum + rows.length, 0);
    writeLines(file, [{ ...header, migrations: earlier.map(([name]) => name) }, ...pages, { totalRows }]);
    const copy = await restored(file, engine);
    // The history of blocks begins at the upgrade, and what was owed by then is kept as it stood.
    await source.store.write(async (db) => {
      await db.run(
        sql`UPDATE block_history SET credits = 0, upgraded = 'only', entry_number = (SELECT log_entries FROM totals)`,
      );
      await db.run(sql`DELETE FROM credit_versions`);
      await db.run(sql`UPDATE user_settlements SET old_owed = owed, old_spent_before = spent_before`);
    });
    expect(await dump(copy)).toEqual(await dump(source));
    expect(readdirSync(copy.settings.DATA_DIR).filter((name) => !name.startsWith('adpulse.db'))).toEqual([]);
  });

  it('a store that holds anything is refused and left as it was', async () => {
    const file = await backupOf(await filledStore('sqlite'));
    const target = await openRuntime(testEnv(engine));
    await count(target, [click()]);
    const before = await dump(target);
    await expect(restore(target.settings, file)).rejects.toThrow('already holds data');
    expect(await dump(target)).toEqual(before);
  });

  it('nothing can use a half-restored store, and another restore takes it over', async () => {
    const source = await filledStore('sqlite');
    const file = await backupOf(source);
    const env = testEnv(engine);
    const early = await openRuntime(env);
    const pages = readLines(file).filter(({ table }) => table);
    async function* stallingAtTheEnd() {
      yield* pages;
      expect((await dump(early)).user_ad_days).not.toEqual([]);
      await expect(openRuntime(env)).rejects.toThrow('holds only part of a backup');
      await expect(early.store.change(async () => {})).rejects.toThrow('holds only part of a backup');
      await restore(early.settings, file);
    }
    const store = await Store.create(early.settings, { isForRestore: true });
    const first = loadPages(store, env.TIME_ZONE, stallingAtTheEnd()).finally(() => store.close());
    await expect(first).rejects.toThrow('Another restore has taken over');
    expect(await dump(await openRuntime(env))).toEqual(await dump(source));
  });

  it('a restore that fails at its last page leaves the store empty, and can be run again', async () => {
    const file = await backupOf(await filledStore('sqlite'));
    const lines = readLines(file);
    const [last, { totalRows }] = lines.slice(-2);
    const broken = newFile();
    writeLines(broken, [...lines.slice(0, -1), last, { totalRows: totalRows + last.rows.length }]);
    const target = await openRuntime(testEnv(engine));
    const empty = await dump(target);
    await expect(restore(target.settings, broken)).rejects.toThrow(`do not fit ${last.table}`);
    expect(await dump(target)).toEqual(empty);
    expect(await restore(target.settings, file)).toMatchObject({ rows: totalRows, received: 2127 });
  });
});

it('keeps large rows to pages that MySQL takes', async () => {
  const source = await openRuntime();
  const details = '数'.repeat(400_000);
  await source.store.write(async (db) => {
    for (let n = 0; n < 16; n++) {
      await db.run(sql`INSERT INTO audit_log (happened_at, action, subject, details) VALUES (1, 'a', 's', ${details})`);
    }
  });
  const copy = await restored(await backupOf(source), 'mysql');
  const entries = await copy.store.read((db) => db.models.auditEntry.findMany());
  expect(entries.map((entry) => entry.details === details)).toEqual(Array(16).fill(true));
});

it('refuses a file that is not a whole backup for this store, before a store is made', async () => {
  const good = await backupOf(await filledStore('sqlite'));
  const bytes = readFileSync(good);
  const [header, ...rest] = readLines(good);
  const cases = [
    ['cut short or damaged', (file) => writeFileSync(file, bytes.subarray(0, bytes.length / 2))],
    ['cut short or damaged', (file) => writeFileSync(file, bytes.subarray(0, -4))],
    [
      'damaged',
      (file) =>
        writeFileSync(
          file,
          bytes.map((byte, at) => (at === 9000 ? byte ^ 1 : byte)),
        ),
    ],
    ['rows are missing', (file) => writeLines(file, [header, ...rest.slice(0, -1)])],
    ['rows are missing', (file) => writeLines(file, [header, ...rest.slice(1)])],
    ['newer AdPulse', (file) => writeLines(file, [{ format: header.format, version: 2 }])],
    ['newer AdPulse', (file) => writeLines(file, [{ ...header, migrations: ['9999-next.sql'] }, ...rest])],
    ['set TIME_ZONE=Asia/Tokyo', (file) => writeLines(file, [{ ...header, timeZone: 'Asia/Tokyo' }, ...rest])],
    ['not a file from "adpulse backup"', (file) => writeFileSync(file, '1450702800000 Jiangsu Nanjing 1 1\n')],
    ['not a file from "adpulse backup"', (file) => writeLines(file, [{ userId: '1' }])],
    ['nothing was restored', (file) => writeFileSync(file, '')],
    ['cannot be read', () => {}],
  ];
  const settings = parseSettings(testEnv());
  for (const [message, make] of cases) {
    const file = newFile();
    make(file);
    await expect(restore(settings, file)).rejects.toThrow(message);
  }
  expect(readdirSync(settings.DATA_DIR)).toEqual([]);
});

it('has commands that write a private file, replace one only when told to, and say what they did', async () => {
  const env = testEnv();
  await count(await openRuntime(env), [click(), click()]);
  const file = newFile();
  expect(await runCli(['backup', file], env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('received 2 lines'),
  });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(await runCli(['backup', file], env)).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(await runCli(['backup', file, '--force'], env)).toMatchObject({ code: 0 });
  const nowhere = join(file, '../missing/b.gz');
  expect((await runCli(['backup', nowhere], env)).stderr).toMatch(/^\S+ cannot be written \(.*\)\.\n$/);
  expect(existsSync(nowhere)).toBe(false);
  expect(await runCli(['restore', file], testEnv())).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('received 2 lines'),
  });
});
