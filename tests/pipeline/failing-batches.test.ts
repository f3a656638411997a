import { expect, test } from 'vitest';
import { StoreUnavailable } from '@/server/errors';
import { importFile } from '@/server/sources/files/import-file';
import { getTotals } from '@/server/store/batch/batch-log';
import { lines, newConsumer, testTopic } from '@/tests/kafka/consumer-support';
import { fileWith } from '@/tests/sources/files/support';
import { click, count, openRuntime, testEnv } from '@/tests/support/runtime';
import { queryMysql } from '@/tests/support/store';

/** The server fails every larger batch with the error that it gives a connection that was idle for too long. */
const failBatchesOver = ({ DATABASE_URL }, clicks) =>
  queryMysql(
    DATABASE_URL,
    `CREATE TRIGGER too_slow BEFORE INSERT ON batches FOR EACH ROW
     IF NEW.counted > ${clicks} THEN SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 4031; END IF`,
  );

test('a batch from Kafka that keeps failing is halved until it goes through', async () => {
  const topic = await testTopic();
  await topic.produce(lines(900));
  const consumer = await newConsumer(topic.env, 'mysql');
  await failBatchesOver(consumer.env, 300);
  consumer.start();
  await consumer.untilReceived(900);
  expect(await consumer.clicksByAd()).toEqual({ 1: 900 });
});

test('so is a batch from a file, and an import that no size helps gives up', async () => {
  const env = testEnv('mysql');
  const runtime = await openRuntime(env);
  await failBatchesOver(env, 5000);
  const { summary } = await importFile(runtime, fileWith(lines(12_000).join('\n')));
  expect([summary.counted, (await runtime.store.read(getTotals)).counted]).toEqual([12_000, 12_000]);

  await queryMysql(env.DATABASE_URL, 'DROP TRIGGER too_slow');
  await failBatchesOver(env, 0);
  await expect(importFile(runtime, fileWith(lines(400, '2').join('\n')))).rejects.toThrow(StoreUnavailable);
});

test('requests that fail together are sent apart, and the size recovers', async () => {
  const env = testEnv('mysql');
  const runtime = await openRuntime(env);
  await failBatchesOver(env, 200);
  const clicks = Array.from({ length: 150 }, (_, user) => click({ user: `u${user}` }));
  const sendThree = async () => (await Promise.allSettled([1, 2, 3].map(() => count(runtime, clicks)))).at(-1).status;
  expect(await sendThree()).toBe('rejected');
  await expect.poll(sendThree).toBe('fulfilled');
  const halved = runtime.pipeline.batchLines;
  for (let batch = 0; batch < 10; batch++) await count(runtime, [click()]);
  expect(runtime.pipeline.batchLines).toBeGreaterThan(halved);
});

test('a batch over very many days takes few statements, and its log is whole', async () => {
  const env = testEnv('mysql');
  const runtime = await openRuntime(env);
  await queryMysql(
    env.DATABASE_URL,
    `CREATE TABLE began (at DATETIME(6));
     CREATE TRIGGER note_start AFTER INSERT ON click_log FOR EACH ROW INSERT INTO began VALUES (NOW(6))`,
  );
  const days = Array.from({ length: 1200 }, (_, day) => click({ time: Date.UTC(2015, 0, 1 + day) }));
  await count(runtime, days);
  await runtime.pipeline.foldCommitted();
  // NOW() is the time at which the statement began.
  const [found] = await queryMysql(
    env.DATABASE_URL,
    `SELECT (SELECT COUNT(DISTINCT at) FROM began) AS statements, COUNT(DISTINCT day) AS days, MAX(id) - MIN(id) AS span,
       (SELECT next_entry FROM fold_position) - MAX(id) AS folded FROM click_log`,
  );
  expect(found).toEqual({ statements: 3, days: 1200, span: 1199, folded: 1 });
});
