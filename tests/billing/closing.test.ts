import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { formatMonth, parseMonth } from '@/lib/statements';
import { closeMonth, issueStatements } from '@/server/closing/closing';
import { Pruner } from '@/server/retention/pruner';
import { renameAdvertiser } from '@/server/store/advertisers/rename';
import { lockControl } from '@/server/store/control';
import { raw } from '@/server/store/session';
import { verify } from '@/server/verify/verify';
import { query } from '@/tests/corrections/support';
import { lines, newConsumer, testTopic } from '@/tests/kafka/consumer-support';
import { runCli, spawnCli } from '@/tests/support/process';
import { ENGINES, openRuntime, scratchFolder, testEnv } from '@/tests/support/runtime';
import { connectMysql } from '@/tests/support/store';
import { openBilling, STATEMENTS } from './support';

const MARCH = parseMonth('2024-03');
const AUTHOR = { actor: 'tester', note: null };

/** Acme owes 6.00 for February and 4.00 for March, and Bolt 1.50 for March. */
async function openPriced(engine = 'sqlite', overrides = {}, env = undefined) {
  const billing = await openBilling(engine, overrides, env);
  await billing.setTerms('a', '2024-01-01', { advertiser: 'Acme', price: '2' });
  await billing.setTerms('b', '2024-01-01', { advertiser: 'Bolt', price: '0.5' });
  await billing.send(3, 'a', '2024-02-29');
  await billing.send(2, 'a', '2024-03-01', { user: 'ann' });
  await billing.send(3, 'b', '2024-03-31');
  return billing;
}

const ONE_SET = [
  { advertiser: 'Acme', number: 1, total: '6.00' },
  { advertiser: 'Acme', number: 2, total: '4.00' },
  { advertiser: 'Bolt', number: 1, total: '1.50' },
];
const stored = (runtime) =>
  query(runtime, 'SELECT advertiser, number, total FROM statements ORDER BY advertiser, month');
const tryClosing = async ({ admin }, month) => {
  const { status, body } = await admin.send('POST', `${STATEMENTS}/close`, { month });
  return [status, body.code];
};

describe.each(ENGINES)('closing on %s', (engine) => {
  test('two instances at once, and a second time, give one set that takes in the earlier months', async () => {
    const billing = await openPriced(engine);
    const instances = [billing.runtime, await openRuntime(billing.env)];
    const results = await Promise.all(instances.map((runtime) => issueStatements(runtime, MARCH, AUTHOR)));
    expect(results.map(({ issued }) => issued).sort()).toEqual([0, 3]);
    for (const month of ['2024-03', '2023-01'])
      expect(await billing.close(month)).toMatchObject({ alreadyClosed: true });
    expect(await stored(billing.runtime)).toEqual(ONE_SET);
    expect((await billing.admin.get('/api/v1/audit?action=month_close')).rows).toHaveLength(1);
  });

  test('verify finds a changed statement, a gap in the numbers, and counts that changed behind its back', async () => {
    const billing = await openPriced(engine);
    const { store, runtime } = billing;
    await billing.close('2024-03');
    await billing.send(1, 'a', '2024-03-02');
    await billing.close('2024-04');
    const run = (text) => store.write((db) => db.run(raw(text)));
    for (const [table, column, wrong, right, where, found] of [
      ['statement_lines', 'amount', "'4.01'", "'4.00'", 'statement_id = 2', ['billed', 'total', 'amount']],
      ['statement_lines', 'amount', "'2.01'", "'2.00'", 'statement_id = 4', ['billed', 'amount', 'total']],
      ['statements', 'number', 7, 3, 'id = 4', ['number']],
      [
        'statement_bases',
        'days',
        `REPLACE(days, '"500000"', '"600000"')`,
        `REPLACE(days, '"600000"', '"500000"')`,
        'TRUE',
        ['amount', 'amount'],
      ],
    ]) {
      await run(`UPDATE ${table} SET ${column} = ${wrong} WHERE ${where}`);
      const { differences } = await verify(store, { from: MARCH + 30, to: MARCH + 31 });
      expect(differences.map((each) => each.column)).toEqual(found);
      await run(`UPDATE ${table} SET ${column} = ${right} WHERE ${where}`);
    }
    expect(await verify(store)).toMatchObject({ agrees: true, statements: 4 });

    await run('UPDATE ad_days SET counted = counted + 1');
    expect(await tryClosing(billing, '2024-05')).toEqual([409, 'verify_differs']);
    expect(await stored(runtime)).toHaveLength(4);
  });
});

test('on mysql, a kill leaves nothing, and a rename during a closing is followed', async () => {
  const billing = await openPriced('mysql');
  const { runtime, env, store } = billing;
  await runtime.pipeline.foldCommitted();
  const outside = await connectMysql(env.DATABASE_URL);
  await outside.query('SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED');
  const written = async () => (await outside.query('SELECT COUNT(*) AS n FROM closed_months'))[0].n;

  /** A closing writes all its rows, and then waits for this lock. */
  const whileLocked = (work) =>
    store.write(async (db) => {
      await lockControl(db);
      const untilWritten = () =>
        expect.poll(async () => (await lockControl(db)) && written(), { timeout: 120_000 }).toBe(2);
      await work(db, untilWritten);
    });
  try {
    await whileLocked(async (_, untilWritten) => {
      const { child } = spawnCli(['statements', 'close', '2024-03'], env);
      await untilWritten().finally(() => child.kill('SIGKILL'));
      await once(child, 'close');
    });
    await expect.poll(written).toBe(0);
    expect(await stored(runtime)).toEqual([]);

    let closing;
    await whileLocked(async (db, untilWritten) => {
      await renameAdvertiser(db, 'Bolt', 'Cleo', 'admin');
      closing = issueStatements(runtime, MARCH, AUTHOR);
      await untilWritten();
    });
    expect(await closing).toMatchObject({ issued: 3 });
    expect(await stored(runtime)).toEqual(ONE_SET.with(2, { ...ONE_SET[2], advertiser: 'Cleo' }));
  } finally {
    await outside.end();
  }
});

test('closing is refused for what is no month, for a month that is not over, and while a correction is unfinished', async () => {
  const billing = await openPriced();
  for (const month of ['2024-3', '2024-13', '2024-03-01', 202403, undefined])
    expect(await tryClosing(billing, month)).toEqual([400, 'bad_request']);
  const thisMonth = formatMonth(billing.store.calendar.dayOf(Date.now()));
  expect(await tryClosing(billing, thisMonth)).toEqual([409, 'month_not_over']);

  // This store has no server, which would run the correction.
  const runtime = await openRuntime();
  await runtime.store.change((db) => db.models.correction.create({ data: UNFINISHED }));
  await expect(issueStatements(runtime, MARCH, AUTHOR)).rejects.toMatchObject({ code: 'correction_unfinished' });
});

const UNFINISHED = { kind: 'void', state: 'waiting', actor: 'a', note: '', selection: '{}', createdAt: 0, logEnd: 0 };

test("closing waits until Kafka has been read up to the month's end, and no longer", async () => {
  const topic = await testTopic();
  const consumer = await newConsumer(topic.env);
  const close = (month) => closeMonth(consumer.runtime, parseMonth(month), AUTHOR);
  await topic.produce(lines(3));
  await expect(close('2024-03')).rejects.toMatchObject({ code: 'kafka_behind' });
  consumer.start();
  await consumer.untilReceived(3);
  await consumer.stop();

  // The clicks that were counted last are of March, and more are waiting.
  await topic.produce(lines(2));
  await expect(close('2024-03')).rejects.toThrow(`partition 0 of ${topic.name} has messages to count (2)`);
  expect(await close('2024-02')).toMatchObject({ alreadyClosed: false });
  consumer.start();
  await consumer.untilReceived(5);
  expect(await close('2024-03')).toMatchObject({ alreadyClosed: false });
});

test('the checklist names what needs a look', async () => {
  const billing = await openPriced('sqlite', { RETENTION_CLICK_DAYS: '30', RETENTION_COUNTER_DAYS: '365' });
  await billing.setTerms('nobody', '2024-03-01', { price: '1' });
  await billing.setTerms('views', '2024-03-01', { advertiser: 'Acme', model: 'cpm', price: '1' });
  for (const [index, ad] of ['free', 'nobody', 'views'].entries()) await billing.send(index + 1, ad, '2024-03-05');
  await billing.store.write((db) => db.models.suspectCase.create({ data: OPEN_CASE }));
  const checklist = (month) => billing.admin.get(`${STATEMENTS}/checklist?month=${month}`);
  expect(await checklist('2024-03')).toEqual({
    refusals: [],
    earlierMonths: ['2024-02'],
    noPrice: { ads: 1, clicks: 1, adIds: ['free'] },
    noAdvertiser: { ads: 1, clicks: 2, adIds: ['nobody'] },
    noImpressions: { ads: 1, clicks: 3, adIds: ['views'] },
    openCases: 1,
    billsDuplicates: true,
    shortRetention: [{ setting: 'RETENTION_CLICK_DAYS', days: 30 }],
  });
  await billing.admin.ok('PATCH', '/api/v1/rules', { filterDuplicateClicks: true });
  expect(await checklist('2024-02')).toMatchObject({ noPrice: { ads: 0 }, openCases: 0, billsDuplicates: false });
});

const OPEN_CASE = {
  ...{ signal: 'ring', state: 'open', revision: 1, digest: '', facts: '{}', ads: '[]', users: 1, atStake: 1 },
  ...{ firstDay: MARCH + 4, lastDay: MARCH + 4, foundAt: 0, updatedAt: 0 },
};

test('the commands close, list and show, and statements outlast forget and a backup', async () => {
  const billing = await openPriced();
  const { env } = billing;
  const closed = await runCli(['statements', 'close', '2024-03'], env);
  expect(closed).toMatchObject({ code: 0, stdout: '2024-03 is closed. Statements issued: 3.\n' });
  expect(closed.stderr).toContain("a producer's retry is billed twice");
  const march = await billing.list('2024-03');

  const [file, restored] = [join(scratchFolder(), 'backup.gz'), testEnv()];
  expect(await runCli(['forget', '--user', 'ann'], env)).toMatchObject({ code: 0 });
  expect(await runCli(['backup', file], env)).toMatchObject({ code: 0 });
  expect(await runCli(['restore', file], restored)).toMatchObject({ code: 0 });
  const listed = await runCli(['statements', 'list', '--month', '2024-03', '--format', 'json'], restored);
  expect(JSON.parse(listed.stdout).rows).toEqual(march);
  const shown = await runCli(['statements', 'show', 'Bolt', '2024-03'], restored);
  expect(shown.stdout).toMatch(/statement 1\n.*\ncharge +b +3 +0 +0 +3 +cpc +3 +0\.50 +1\.50\nTotal: 1\.50 CNY/);
  expect(await verify((await openRuntime(restored)).store)).toMatchObject({ agrees: true, statements: 3 });
  expect(await billing.list('2024-04')).toEqual([]);
});

describe('a day with a price keeps its log and its counters', () => {
  async function keptAfter({ runtime }, days) {
    await new Pruner(runtime).prune(Date.now() + days * DAY_MS);
    const datesIn = async (table) =>
      (await query(runtime, `SELECT date FROM days WHERE day IN (SELECT day FROM ${table}) ORDER BY day`)).map(
        ({ date }) => date.slice(5),
      );
    return [await datesIn('click_log'), await datesIn('user_ad_days')].map((dates) => dates.join(' '));
  }

  test('until 30 days after its month was closed, and for at most 120 days', async () => {
    const billing = await openPriced();
    await billing.send(1, 'a', '2023-12-31');
    await billing.close('2024-02');
    await billing.store.write((db) => db.models.closing.updateMany({ data: { closedAt: Date.now() + 20 * DAY_MS } }));
    expect(await keptAfter(billing, 49)).toEqual(Array(2).fill('02-29 03-01 03-31'));
    expect(await keptAfter(billing, 51)).toEqual(Array(2).fill('03-01 03-31'));
    expect(await keptAfter(billing, 119)).toEqual(Array(2).fill('03-01 03-31'));
    expect(await keptAfter(billing, 121)).toEqual(['', '']);
    await billing.close('2024-03');
    expect(await stored(billing.runtime)).toEqual(ONE_SET);
  });

  test('unless that setting was given by hand', async () => {
    const billing = await openPriced('sqlite', { RETENTION_CLICK_DAYS: '30' });
    expect(await keptAfter(billing, 31)).toEqual(['', '02-29 03-01 03-31']);
  });
});
