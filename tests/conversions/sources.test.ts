import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { CorrectionRunner } from '@/server/corrections/runner';
import { startCorrection } from '@/server/corrections/start';
import type { Runtime } from '@/server/runtime';
import { parseSettings } from '@/server/settings';
import { importFile } from '@/server/sources/files/import-file';
import { previewFile } from '@/server/sources/files/preview-file';
import { peek } from '@/server/sources/kafka/peek';
import { reread } from '@/server/sources/kafka/rejections/reread';
import { withKafkaClient } from '@/server/sources/kafka/with-client';
import { getTotals } from '@/server/store/batch/batch-log';
import { listImports } from '@/server/store/corrections/imports';
import { inPartition, newConsumer, testTopic } from '../kafka/consumer-support';
import { fileWith, workbookWith } from '../sources/files/support';
import { runCli } from '../support/process';
import { MAIN_ENGINES, openRuntime, openServer, testEnv } from '../support/runtime';

const TIME = Date.now() - 3_600_000;
const HEADER = 'time,user,order_id,value';
const AS_CONVERSIONS = { holds: 'conversions' } as const;
const NO_CLICKS = { received: 0, counted: 0, filtered: 0, rejected: 0 };

const orders = (from: number, to: number, value: string = '1.5'): string =>
  Array.from({ length: to - from }, (_, at) => `${TIME},u${from + at},o${from + at},${value}\n`).join('');
const json = (fields: object): string => JSON.stringify({ time: TIME, ...fields });

/** The conversions that count, as `order=millionths`. */
async function stored({ store }: Runtime): Promise<string[]> {
  const rows = await store.read((db) =>
    db.models.conversion.findMany({ where: { state: { not: 'duplicate' } }, orderBy: { id: 'asc' } }),
  );
  return rows.map(({ orderId, amount }) => `${orderId}=${amount}`);
}

async function undoLastImport(runtime: Runtime): Promise<unknown> {
  const [last] = await runtime.store.read((db) => listImports(db, undefined, 1));
  const request = { kind: 'import_undo', selection: { importId: last!.id }, actor: 'test', note: 'mistake' } as const;
  const runner = new CorrectionRunner(runtime);
  return runner.waitFor(await startCorrection(runtime, request)).finally(() => runner.stop());
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('a request is answered once for its key, and leaves the totals of clicks alone', async () => {
    const { runtime, call } = await openServer(testEnv(engine));
    const post = (path: string, body: string, key: string = 'k1'): Promise<Response> =>
      call(`/api/v1/${path}`, { method: 'POST', body, headers: { 'Idempotency-Key': key } });
    const body = `${HEADER}\n${orders(0, 2)}${orders(1, 2)}${orders(2, 3, 'free')}`;
    const summary = { received: 4, accepted: 2, duplicates: 1, rejected: 1, notes: [] };

    expect(await (await post('conversions', body)).json()).toEqual(summary);
    const replay = await post('conversions', body);
    expect([replay.headers.get('Idempotent-Replayed'), await replay.json()]).toEqual(['true', summary]);
    expect((await post('conversions', `${body}\n`)).status).toBe(422);
    expect(await runtime.store.read(getTotals)).toMatchObject(NO_CLICKS);
    expect((await (await call('/api/v1/rejections')).json()).rows).toMatchObject([
      { source: 'http', position: 'line 5', reason: 'bad_amount', isConversion: true },
    ]);

    const mixed = [
      json({ event: 'click', user: 'u1', ad: 'a1' }),
      json({ event: 'purchase', user: 'u1', orderId: 'o9', value: 3 }),
      json({ event: 'purchase', orderId: 'o10' }),
    ].join('\n');
    const clicks = { received: 1, counted: 1, filtered: 0, rejected: 0, impressions: 0, notes: [] };
    expect(await (await post('clicks', mixed)).json()).toEqual({ ...clicks, skipped: 2 });
    for (let time = 0; time < 2; time++) {
      expect(await (await post('clicks?conversionWhen=event=purchase', mixed, 'k2')).json()).toEqual({
        ...clicks,
        skipped: 0,
        conversions: { received: 2, accepted: 1, duplicates: 0, rejected: 1 },
      });
    }
    expect(await runtime.store.read(getTotals)).toMatchObject({ received: 2, counted: 2, rejected: 0 });
    expect(await stored(runtime)).toEqual(['o0=1500000', 'o1=1500000', 'o9=3000000']);
  });

  test('a file is previewed, recognised, continued, replaced and taken out', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const take = (text: string, options: object = {}): ReturnType<typeof importFile> =>
      importFile(runtime, fileWith(text, 'orders.csv'), { ...AS_CONVERSIONS, ...options });
    const first = `${HEADER}\n${orders(0, 2)}${orders(2, 3, 'free')}`;

    expect(await previewFile(runtime, fileWith(first), AS_CONVERSIONS)).toMatchObject({
      unreadable: 1,
      conversions: { readable: 2, first: [{ orderId: 'o0', value: '1.50' }, { orderId: 'o1' }] },
    });
    expect(await stored(runtime)).toEqual([]);
    expect((await take(first)).summary.conversions).toEqual({ received: 3, accepted: 2, duplicates: 0, rejected: 1 });
    expect(await take(first)).toMatchObject({ alreadyImported: 3, notes: [expect.stringMatching(/adds nothing/)] });
    expect(await take(first + orders(3, 4))).toMatchObject({
      alreadyImported: 3,
      summary: { conversions: { received: 1, accepted: 1 } },
    });

    await take(`${HEADER}\n${orders(10, 11)}`);
    const corrected = `${HEADER}\n${orders(0, 4, '2')}${orders(4, 5, '-1')}`;
    expect((await take(corrected, { replace: true })).summary.conversions).toMatchObject({ accepted: 4, rejected: 1 });
    expect(await stored(runtime)).toEqual(['o10=1500000', 'o0=2000000', 'o1=2000000', 'o2=2000000', 'o3=2000000']);

    expect(await undoLastImport(runtime)).toMatchObject({ state: 'done', rejected: 1, selection: { conversions: 4 } });
    expect(await stored(runtime)).toEqual(['o10=1500000']);
    expect(await runtime.store.read((db) => db.models.rejection.count())).toBe(0);
    expect(await runtime.store.read(getTotals)).toMatchObject(NO_CLICKS);
  });

  test('each Kafka record counts once across a restart, and a rejected one is read again', async () => {
    const [clicks, sales] = [await testTopic(), await testTopic()];
    const env = {
      ...clicks.env,
      KAFKA_CONVERSION_TOPICS: sales.name,
      KAFKA_CONVERSION_WHEN: `${clicks.name}:event=buy`,
    };
    await clicks.produce(
      inPartition(0, [
        json({ event: 'click', user: 'u1', ad: 'a1' }),
        json({ event: 'buy', user: 'u1', order: 'mixed' }),
      ]),
    );
    await sales.produce(
      inPartition(0, [
        json({ user: 'u1', order: 'o1', value: 1 }),
        json({ time: '01/02/2024', user: 'u2', order: 'o2' }),
      ]),
    );
    const consumer = await newConsumer(env, engine);
    const { runtime } = consumer;
    const rejections = (): Promise<number> => runtime.store.read((db) => db.models.rejection.count());
    consumer.start();
    await expect.poll(async () => (await stored(runtime)).sort()).toEqual(['mixed=null', 'o1=1000000']);
    await consumer.stop();
    await sales.produce(inPartition(0, [json({ user: 'u3', order: 'o3' })]));
    consumer.start();
    await expect.poll(() => stored(runtime)).toHaveLength(3);
    await consumer.stop();
    // An order would count once even if it were read twice, but its rejection would not.
    expect(await rejections()).toBe(1);

    const fixed = await openRuntime({ ...consumer.env, KAFKA_DATE_ORDER: 'dmy' });
    await withKafkaClient(fixed.settings, async (client) => {
      const request = { topic: sales.name, apply: { actor: 'test' } };
      expect(await peek(fixed.settings, client, { ...request, limit: 5 })).toMatchObject({ clicks: 0, conversions: 3 });
      expect(await reread(fixed, client, request)).toMatchObject({ reread: 1, conversions: 1, clicks: 0 });
      expect(await reread(fixed, client, request)).toMatchObject({ kept: 0 });
    });
    expect([(await stored(runtime)).at(-1), await rejections()]).toEqual(['o2=null', 0]);
    expect(await consumer.totals()).toMatchObject({ received: 1, counted: 1, rejected: 0, skipped: 0 });
  });
});

test('an import that was stopped goes on where it was', async () => {
  const runtime = await openRuntime();
  Object.defineProperty(runtime.pipeline, 'batchLines', { value: 10 });
  const path = fileWith(`${HEADER},note\n${orders(0, 600).replaceAll('\n', `,${'x'.repeat(8000)}\n`)}`);
  const stopping = new AbortController();
  const first = await importFile(runtime, path, {
    ...AS_CONVERSIONS,
    signal: stopping.signal,
    onProgress: ({ summary }) => summary.conversions && stopping.abort(),
  });
  const { accepted } = first.summary.conversions!;
  expect([first.stopped, accepted > 0 && accepted < 600]).toEqual([true, true]);
  expect(await importFile(runtime, path, AS_CONVERSIONS)).toMatchObject({
    alreadyImported: accepted,
    summary: { conversions: { accepted: 600 - accepted, duplicates: 0 } },
  });
});

test('packed GBK and workbooks are read, and a doubt stores nothing', async () => {
  const runtime = await openRuntime();
  const gbk = gzipSync(
    iconv.encode(`支付时间,用户ID,订单号,实付金额\n${TIME},张三,202403201234567891,"1,234.50元"\n`, 'gbk'),
  );
  await importFile(runtime, gbk, AS_CONVERSIONS);
  const rows = [
    ['订单号', '用户', '下单时间', '商品', '金额'],
    ['o1', 'u1', new Date(TIME - 86_400_000), '笔', 0.1],
    ['o1', null, null, '墨', 0.2],
  ];
  const workbook = await workbookWith({ 订单: rows });
  await expect(importFile(runtime, workbook, AS_CONVERSIONS)).rejects.toMatchObject({
    code: 'order_items',
    message: expect.stringContaining('itemValue=金额 in --map'),
  });
  expect(await stored(runtime)).toEqual(['202403201234567891=1234500000']);
  await importFile(runtime, workbook, { ...AS_CONVERSIONS, map: { itemValue: '金额' } });
  expect(await stored(runtime)).toEqual(['202403201234567891=1234500000', 'o1=300000']);
});

test('the command takes the conversions that an import of clicks skipped, attributes them, and undoes that', async () => {
  const env = testEnv();
  const path = fileWith(
    `time,user,ad,event,value\n${TIME},u1,a1,click,\n${TIME + 1000},u1,,purchase,9.9\n`,
    'mixed.csv',
  );
  const run = async (...args: string[]): Promise<unknown> => {
    const { code, stdout, stderr } = await runCli([...args, path, '--format', 'json'], env);
    return code === 0 ? JSON.parse(stdout) : stderr;
  };
  expect(await run('import')).toEqual({
    received: 1,
    counted: 1,
    filtered: 0,
    rejected: 0,
    impressions: 0,
    skipped: 1,
  });
  expect(await run('conversions', 'import')).toMatch(/nothing was stored.*--conversion-when/);
  const summary = { received: 1, accepted: 1, duplicates: 0, rejected: 0, skipped: 1 };
  expect(await run('conversions', 'import', '--conversion-when', 'event=purchase')).toEqual(summary);
  const runtime = await openRuntime(env);
  const states = (): Promise<unknown> =>
    runtime.store.read((db) => db.models.conversion.findMany({ select: { state: true } }));
  expect(await states()).toEqual([{ state: 'attributed' }]);
  expect(await run('conversions', 'import', '--undo')).toMatchObject({ state: 'done', clicks: 0 });
  expect(await states()).toEqual([]);
  expect(await runtime.store.read(getTotals)).toMatchObject({ counted: 1, skipped: 1 });
});

test.each([
  [{ KAFKA_CONVERSION_TOPICS: 'AdClicked' }, /is one of KAFKA_TOPICS.*KAFKA_CONVERSION_WHEN/],
  [{ KAFKA_CONVERSION_TOPICS: 'orders', KAFKA_MAP: 'orders:itemValue=price' }, /KAFKA_MAP cannot name itemValue/],
  [{ KAFKA_COLUMNS: 'time,clickId,ad' }, /KAFKA_COLUMNS must include user/],
])('the settings %j are refused', (env, message) => {
  expect(() => parseSettings(env)).toThrow(message);
});
