import { describe, expect, test } from 'vitest';
import { DAY_MS } from '@/lib/days';
import { FoldRunner, MAX_UNFOLDED_BATCHES } from '@/server/pipeline/fold-runner';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { Pruner } from '@/server/retention/pruner';
import { findLogGaps, getClickLogStatus } from '@/server/store/click-log/coverage';
import { unpackFacts } from '@/server/store/click-log/entries';
import { ColumnWriter } from '@/server/store/click-log/packed-columns';
import { listLogRows, MAX_ROW_BYTES, readLogRows, replaceLogRow } from '@/server/store/click-log/rows';
import { raw } from '@/server/store/session';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { ALL_DAYS, readLog } from './read-log';

const NOON = Date.parse('2024-03-01T12:00:00+08:00');
const DAY = 19_783;
const at = (index, fields = {}) => click({ time: NOON + index, user: `u${index}`, ...fields });
const many = (length, fields = () => ({})) => Array.from({ length }, (_, index) => at(index, fields(index)));
const query = ({ store }, text) => store.read((db) => db.rows(raw(text)));
const rowsOf = ({ store }) => store.read((db) => listLogRows(db, ALL_DAYS));
const gapsOf = ({ store }) => store.read((db) => findLogGaps(db, ALL_DAYS));
const statusOf = ({ store }) => store.read((db) => getClickLogStatus(db, Date.now()));

describe.each(ENGINES)('the click log on %s', (engine) => {
  test('keeps every field and the source, and cuts long texts into rows that fit a packet', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const userAgent = (index) => `${index}${'浏'.repeat(500)}`;
    const clicks = many(1500, (index) => ({
      ip: '2001:db8::1',
      channel: '微信',
      device: 'phone',
      userAgent: userAgent(index),
      clickId: `c${index}`,
    }));
    await Promise.all([
      runtime.pipeline.submit({ source: 'file', origin: 'file:a.log', clicks, rejections: [] }),
      runtime.pipeline.submit({ source: 'http', clicks: [at(0), at(DAY_MS)], rejections: [] }),
    ]);
    const log = await runtime.store.read(readLog);
    expect(log.map(({ number }) => number)).toEqual([...Array(1502).keys()]);
    expect(log[1499]).toMatchObject({
      time: NOON + 1499,
      user: 'u1499',
      ip: '2001:db8::1',
      channel: 1,
      device: 1,
      userAgent: userAgent(1499),
      clickId: 'c1499',
      source: 'file:a.log',
      verdict: 'counted',
    });
    expect(log[1500]).toMatchObject({
      ip: null,
      channel: 0,
      device: 0,
      userAgent: null,
      clickId: null,
      source: 'http',
    });
    const rows = await rowsOf(runtime);
    expect(rows.filter(({ source }) => source === 'http').map(({ day }) => day - DAY)).toEqual([0, 1]);
    expect(Math.max(...rows.map(({ unpackedBytes }) => unpackedBytes))).toBeLessThanOrEqual(MAX_ROW_BYTES);
  });

  test("merges a trickle's small rows once they are folded, and changes no entry", async () => {
    const runtime = await openRuntime(testEnv(engine, { DAILY_CLICK_CAP: '3' }));
    for (let index = 0; index < 20; index++) await count(runtime, [at(-index, { user: 'u' }), at(DAY_MS + index)]);
    const before = await runtime.store.read(readLog);
    const foldRunner = new FoldRunner(runtime.store);
    await foldRunner.mergeSmallRows();
    expect(await rowsOf(runtime)).toHaveLength(40);
    await foldRunner.fold();
    await Promise.all([foldRunner.mergeSmallRows(), foldRunner.mergeSmallRows()]);
    expect(await rowsOf(runtime)).toMatchObject([
      { day: DAY, entries: 20, firstTime: NOON - 19, lastTime: NOON },
      { day: DAY + 1, entries: 20 },
    ]);
    expect(await runtime.store.read(readLog)).toEqual(before);
  });

  test('merges rows of format 1 with rows that have a campaign', async () => {
    const runtime = await openRuntime(testEnv(engine));
    for (let index = 0; index < 8; index++)
      await count(runtime, [at(index, { channel: 'app', campaign: index < 4 ? null : `c${index}` })]);
    await new FoldRunner(runtime.store).fold();
    const before = await runtime.store.read(readLog);
    await runtime.store.write(async (db) => {
      for (const row of await readLogRows(db, [0, 1, 2, 3])) {
        const facts = unpackFacts(row.facts, 1);
        const writer = new ColumnWriter().differences(facts.offset).differences(facts.time);
        for (const name of ['province', 'city', 'ad', 'channel', 'device', 'count']) writer.numbers(facts[name]);
        const details = new ColumnWriter()
          .texts([`u${row.id}`])
          .texts([null])
          .texts([null])
          .texts([null]);
        await replaceLogRow(db, { ...row, facts: await writer.finish(), details: await details.finish() });
      }
    });
    await new FoldRunner(runtime.store).mergeSmallRows();
    expect(await rowsOf(runtime)).toHaveLength(1);
    expect(before.map(({ campaign }) => campaign)).toEqual([0, 0, 0, 0, 1, 2, 3, 4]);
    expect(await runtime.store.read(readLog)).toEqual(before);
  });

  test('ages a day from when it was last written, and records what it lacks afterwards', async () => {
    const runtime = await openRuntime(testEnv(engine, { RETENTION_CLICK_DAYS: '5' }));
    await count(runtime, many(3));
    await new Pruner(runtime).prune(Date.now() + 4.9 * DAY_MS);
    expect([await gapsOf(runtime), (await rowsOf(runtime)).length]).toEqual([[], 1]);
    await new Pruner(runtime).prune(Date.now() + 5.1 * DAY_MS);
    expect(await rowsOf(runtime)).toEqual([]);
    await count(runtime, many(1));
    expect(await gapsOf(runtime)).toEqual([{ day: DAY, clicks: 4, beforeLog: 0, pruned: 3 }]);
    await runtime.pipeline.foldCommitted();
    expect(await query(runtime, 'SELECT counted FROM ad_days')).toEqual([{ counted: 4 }]);
  });

  test('keeps impressions as counts, which no rule judges', async () => {
    const runtime = await openRuntime(testEnv(engine, { DAILY_CLICK_CAP: '1' }));
    const impressions = new ImpressionCounts();
    for (const shown of many(300, (index) => ({ time: NOON + index * 400, channel: index % 3 === 0 ? 'app' : null })))
      impressions.add(shown);
    const submit = () =>
      runtime.pipeline.submit({
        source: 'http',
        clicks: [],
        rejections: [],
        impressions,
        skipped: 2,
        receipt: { key: 'k', bodyHash: 'h' },
      });
    const summary = { received: 0, counted: 0, filtered: 0, rejected: 0, impressions: 300, skipped: 2 };
    expect([await submit(), await submit()]).toEqual([
      { status: 'committed', summary },
      { status: 'replayed', summary },
    ]);
    const log = await runtime.store.read((db) => readLog(db, 'impressions'));
    expect(log.map(({ time, count }) => [time - NOON, count])).toEqual([
      [0, 50],
      [0, 100],
      [60_000, 50],
      [60_000, 100],
    ]);
    await runtime.pipeline.foldCommitted();
    expect(await query(runtime, 'SELECT day, channel_id, impressions FROM impression_days ORDER BY 2')).toEqual([
      { day: DAY, channel_id: 0, impressions: 200 },
      { day: DAY, channel_id: 1, impressions: 100 },
    ]);
  });
});

test('a plain click takes under 20 bytes', async () => {
  const runtime = await openRuntime();
  const scattered = (index, range) => Math.floor((Math.abs(Math.sin(index) * 1e6) % 1) * range);
  await count(
    runtime,
    many(20_000, (index) => ({
      time: NOON + scattered(index, 3_600_000),
      user: `${scattered(-index * 3, 1e12)}`,
      ad: `${scattered(index * 5, 1000)}`,
      city: `c${scattered(index * 7, 340)}`,
    })),
  );
  expect((await statusOf(runtime)).bytes / 20_000).toBeLessThan(20);
});

test('with a retention of 0 days, a click is kept until it is folded', async () => {
  const runtime = await openRuntime(testEnv('sqlite', { RETENTION_CLICK_DAYS: '0' }));
  await count(runtime, [click(), click()]);
  expect(await statusOf(runtime)).toMatchObject({ unfolded: 2 });
  await runtime.pipeline.foldCommitted();
  expect(await statusOf(runtime)).toEqual({ bytes: 0, unfolded: 0, foldLagSeconds: 0 });
  expect(await gapsOf(runtime)).toMatchObject([{ clicks: 2, pruned: 2 }]);
  expect(await query(runtime, 'SELECT counted FROM ad_days')).toEqual([{ counted: 2 }]);
});

test('with no server to fold, a writer of small batches folds and merges by itself', async () => {
  const runtime = await openRuntime();
  for (let index = 0; index < MAX_UNFOLDED_BATCHES + 2; index++) await count(runtime, [at(index)]);
  expect(await statusOf(runtime)).toMatchObject({ unfolded: 1 });
  expect(await rowsOf(runtime)).toHaveLength(2);
});

test('devices past the limit are kept as "Other", and the sender is told', async () => {
  const runtime = await openRuntime();
  const submit = (clicks) => runtime.pipeline.submit({ source: 'http', clicks, rejections: [] });
  expect((await submit(many(100, (index) => ({ device: `d${index}` })))).notes).toBeUndefined();
  const { notes } = await submit(['d7', 'new', 'newer'].map((device) => click({ device })));
  expect(notes.map(({ en }) => en)).toEqual([
    'The store holds its limit of 100 different devices, so new ones are kept as "Other".',
  ]);
  const names = new Map((await query(runtime, 'SELECT id, name FROM devices')).map(({ id, name }) => [id, name]));
  expect((await runtime.store.read(readLog)).slice(-3).map(({ device }) => names.get(device))).toEqual([
    'd7',
    'Other',
    'Other',
  ]);
});
