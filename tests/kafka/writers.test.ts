import kafkajs from 'kafkajs';
import { expect, onTestFinished, test } from 'vitest';
import { BATCH_BYTES } from '@/server/sources/kafka/batcher';
import { WriterCount } from '@/server/sources/kafka/partition-reader';
import { holdBatches } from '../support/hold-batches';
import { spawnServer } from '../support/process';
import { inPartition, lines, newConsumer, testTopic } from './consumer-support';

test('writers are added in a backlog, and stay until the batches have been small for a while', () => {
  const count = new WriterCount(3);
  const after = (fullness, seconds) => [count.record(fullness, seconds * 1000), count.current];
  expect(after(0.1, 100)).toEqual([false, 1]);
  expect(after(0.5, 101)).toEqual([true, 3]);
  expect(after(1, 200)).toEqual([false, 3]);
  expect(after(0.1, 240)).toEqual([false, 3]);
  expect(after(0.001, 260)).toEqual([false, 3]);
  expect(after(0.001, 270)).toEqual([true, 1]);
  expect(after(0.001, 271)).toEqual([false, 1]);
});

test('after a large batch, one instance writes two batches at once, and a stop does not wait for them', async () => {
  const topic = await testTopic({ partitions: 2 });
  const consumer = await newConsumer(topic.env, 'mysql');
  const server = await spawnServer({ ...consumer.env, INSTANCE_ROLE: 'pipeline' });
  onTestFinished(() => server.stop('SIGKILL'));
  const large = 'x'.repeat(BATCH_BYTES / 4);
  await topic.produce(inPartition(0, [...lines(1), large]), { compression: kafkajs.CompressionTypes.GZIP });
  await consumer.untilReceived(2);

  const held = await holdBatches(consumer.env);
  const others = lines(10).map((line) => line.replace(' u', ' other'));
  await topic.produce([...inPartition(0, lines(10)), ...inPartition(1, others)]);
  await held.untilWaiting(2);
  const { code, stderr } = await server.stop();
  expect([code, stderr]).toEqual([0, expect.stringContaining('Left the Kafka group')]);

  await held.release();
  expect((await consumer.totals()).received).toBe(2);
  consumer.start();
  await consumer.untilReceived(22);
  expect(await consumer.clicksByAd()).toEqual({ 1: 21 });
});
