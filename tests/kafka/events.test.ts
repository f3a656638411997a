// Streams that carry more than plain clicks, through a real broker.
import { readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { loadPipelineReport } from '@/server/monitor/report';
import { WarningLog } from '@/server/sources/kafka/warning-log';
import { countKafkaLines } from '@/server/store/batch/batch-changes';
import { listWarnings, WARNING_SHOWN_MS } from '@/server/store/kafka/warnings';
import { sql } from '@/server/store/session';
import { runCli } from '../support/process';
import { MAIN_ENGINES, openRuntime, scratchFolder } from '../support/runtime';
import { inPartition, lines, startConsumer, testTopic, TIME } from './consumer-support';
import { avro, avroClick, startRegistry } from './registry-support';

const event = (name: string, fields: object = {}): string =>
  JSON.stringify({ event: name, time: TIME, userId: 'u1', adId: 'json', ...fields });

test('while the registry is down its records wait, other partitions go on, and then each counts once', async () => {
  const [topic, registry] = await Promise.all([testTopic({ partitions: 3 }), startRegistry()]);
  registry.failWith = 503;
  await topic.produce(inPartition(0, [...lines(2, 'before'), avroClick('u1', 'avro'), ...lines(1, 'after')]));
  const consumer = await startConsumer({ ...topic.env, ...registry.env });
  await expect.poll(consumer.status).toMatchObject({
    lag: 2,
    problem: { code: 'registry', message: expect.stringContaining(`${registry.url} gave no schema (HTTP 503)`) },
  });
  await topic.produce([...inPartition(1, [avro(0, lines(1, 'flume')[0])]), ...inPartition(2, lines(1, 'plain'))]);
  await expect.poll(consumer.clicksByAd).toEqual({ before: 2, flume: 1, plain: 1 });

  registry.failWith = undefined;
  await expect.poll(consumer.status).toMatchObject({ lag: 0, problem: null });
  expect(await consumer.clicksByAd()).toEqual({ before: 2, avro: 1, after: 1, flume: 1, plain: 1 });
  expect(await consumer.totals()).toMatchObject({ received: 6, rejected: 0 });
});

test('each topic is read with its own settings, and the log has its name', async () => {
  const [app, web] = await Promise.all([testTopic(), testTopic()]);
  const time = '01.03.2024 20:00';
  await app.produce([event('a', { time }), event('b', { time }), event('b', { time }), event('click', { time })]);
  await web.produce([...lines(1, 'shifted'), `${TIME} Jiangsu Nanjing ${'0'.repeat(16)} placeholder`]);
  const consumer = await startConsumer({
    ...app.env,
    KAFKA_TOPICS: `${app.name},${web.name}`,
    TIME_ZONE: 'Asia/Shanghai',
    KAFKA_CLICK_WHEN: `${app.name}:event=a`,
    KAFKA_IMPRESSION_WHEN: `${app.name}:event=b`,
    KAFKA_TIME_FORMAT: `${app.name}:dd.MM.yyyy HH:mm`,
    KAFKA_TIME_ZONE: `${app.name}:UTC`,
    KAFKA_TIME_SHIFT: `${web.name}:-13h`,
  });
  await expect.poll(consumer.totals).toMatchObject({ counted: 2, rejected: 1, impressions: 2, skipped: 1 });
  const { store } = consumer.runtime;
  const logged = await store.read((db) =>
    db.rows(sql`SELECT source, first_time FROM click_log WHERE kind = 'clicks' ORDER BY 2`),
  );
  expect(logged).toEqual([
    { source: `kafka:${web.name}`, first_time: Date.parse('2024-02-29T23:00:00+08:00') },
    { source: `kafka:${app.name}`, first_time: Date.parse('2024-03-01T20:00:00Z') },
  ]);
  expect(await store.read((db) => countKafkaLines(db, 0))).toBe(6);
});

test.for(MAIN_ENGINES)('on %s a doubtful line counts, and any instance shows its warning for a day', async (engine) => {
  const topic = await testTopic();
  await topic.produce([event('click', { clickCount: 3 }), `${TIME} Jiangsu Nanjing 100001.0 plain`]);
  const consumer = await startConsumer(topic.env, engine);
  await consumer.untilReceived(2);
  await topic.produce([event('click', { clickCount: 4 }), `${TIME} Jiangsu Nanjing ${'0'.repeat(16)} plain`]);
  await consumer.untilReceived(4);
  expect(await consumer.totals()).toMatchObject({ counted: 3, rejected: 1 });

  const { store } = await openRuntime(consumer.env);
  const { warnings } = await store.read((db) => loadPipelineReport(db));
  expect(warnings).toMatchObject([
    { topic: topic.name, code: 'count_column', lines: 2, message: expect.stringContaining('KAFKA_MAP') },
    { topic: topic.name, code: 'formatted_id', lines: 1, message: expect.not.stringContaining('100001') },
  ]);
  expect(await store.read((db) => listWarnings(db, Date.now() + WARNING_SHOWN_MS + 1))).toEqual([]);
});

test("a warning does not show viewers a request's path, which may hold a user's id", async () => {
  const request = (path: string): string =>
    `203.0.113.9 - - [01/Mar/2024:12:00:00 +0800] "GET ${path}?ad_id=1&uid=u1 HTTP/1.1" 200 0 "-" "Mozilla/5.0"`;
  const topic = await testTopic();
  await topic.produce([request('/click/alice'), request('/click/bob').replace('.9 ', '.10 ').replace('u1', 'u2')]);
  const { runtime, untilReceived } = await startConsumer(topic.env);
  await untilReceived(2);
  expect(await runtime.store.read((db) => listWarnings(db, Date.now()))).toMatchObject([
    { code: 'several_paths', message: expect.not.stringMatching(/alice|bob/) },
  ]);
});

test("the pipeline's note of too many devices is a warning", async () => {
  const topic = await testTopic();
  await topic.produce(Array.from({ length: 110 }, (_, index) => event('click', { device: `model ${index}` })));
  const { runtime, untilReceived } = await startConsumer(topic.env);
  await untilReceived(110);
  expect(await runtime.store.read((db) => listWarnings(db, Date.now()))).toMatchObject([
    { topic: null, code: 'note', lines: null, message: expect.stringContaining('different devices') },
  ]);
});

test('a warning is logged once for each topic', () => {
  const warn = vi.fn();
  const log = new WarningLog({ warn });
  for (const topic of ['web', 'web', 'app']) log.write([{ topic, name: 'count_column', message: 'Why.', lines: 1 }]);
  expect(warn.mock.calls.map(([{ topic }]) => topic)).toEqual(['web', 'app']);
});

test('peek shows the latest records as they would be read, and needs no store', async () => {
  const [topic, registry] = await Promise.all([testTopic(), startRegistry()]);
  const values = [
    ...lines(20, 'old'),
    avroClick('u1', 'avro'),
    event('impression'),
    null,
    event('purchase'),
    'x\x1b[2J',
  ];
  await topic.produce(inPartition(0, values));
  const env = {
    ...registry.env,
    KAFKA_BROKERS: topic.env.KAFKA_BROKERS,
    TIME_ZONE: 'Asia/Shanghai',
    DATA_DIR: scratchFolder(),
  };
  const peek = (...flags: string[]): ReturnType<typeof runCli> =>
    runCli(['kafka', 'peek', '--topic', topic.name, ...flags], env);

  const { stdout, code } = await peek('--limit', '4');
  expect(code).toBe(0);
  expect(stdout).toContain(
    'click       2024-03-01 12:00:00 +08:00  province=Jiangsu  city=Nanjing  userId=u1  adId=avro',
  );
  expect(stdout).toContain('offset 24: x\\x1b[2J\n  rejected    unknown_layout');
  expect(stdout).toContain('4 records would give 1 click, 1 impression, 1 skipped line and 1 rejected line.');
  expect(JSON.parse((await peek('--format', 'json')).stdout)).toMatchObject({ clicks: 7, impressions: 1, skipped: 1 });
  expect(await peek('--partition', '1')).toMatchObject({ code: 1, stderr: expect.stringContaining('no partition 1') });
  expect(readdirSync(env.DATA_DIR)).toEqual([]);
});

test("a topic's ad and anonymous user are settings, and a doubt about another topic is a warning", async () => {
  const [named, other] = await Promise.all([testTopic(), testTopic()]);
  const visit = (ip: string): string => JSON.stringify({ time: TIME, user: 0, ip });
  await named.produce([visit('192.0.2.1'), visit('192.0.2.2')]);
  await other.produce([JSON.stringify({ time: TIME, user: 'u1', ad: 'sold', conversion_id: 'v1' })]);
  const consumer = await startConsumer({
    ...named.env,
    KAFKA_TOPICS: `${named.name},${other.name}`,
    DAILY_CLICK_CAP: '1',
    KAFKA_AD_ID: `${named.name}:spring`,
    KAFKA_ANONYMOUS_USER: `${named.name}:0`,
  });
  await expect.poll(consumer.clicksByAd).toEqual({ spring: 2, sold: 1 });
  const warnings = await consumer.runtime.store.read((db) => listWarnings(db, Date.now()));
  expect(warnings).toContainEqual(expect.objectContaining({ topic: other.name, code: 'other_table' }));
});
