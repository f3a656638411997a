import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { expect, test } from 'vitest';
import { javaArgs } from '@/scripts/services/kafka-jars';
import { execute } from '@/scripts/services/service';
import { MAX_UNPACKED_BYTES, withFittingWindow } from '@/server/sources/kafka/client/codecs';
import { batchSize, fetchFrom, readAll, testClient } from './client-support';
import { lines, startConsumer, testTopic } from './consumer-support';

const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
/** Enough for several blocks in one batch, in every codec. */
const CLICKS = 4000;
const { GZIP } = kafkajs.CompressionTypes;

async function codecsIn(topic) {
  const { records } = await fetchFrom(testClient(), topic.name, 0);
  const found = new Set();
  for (let at = 0; at + 23 < records.length; at += batchSize(records, at)) found.add(CODECS[records[at + 22] & 7]);
  return [...found];
}

test.for(['java', 'kcat'])('every codec is read as the %s producer writes it', async (producer) => {
  const topic = await testTopic();
  const brokers = topic.env.KAFKA_BROKERS;
  // Uncompressed last, so that one fetch shows all the codecs.
  const codecs = CODECS.toReversed();
  if (producer === 'java') {
    const source = join(import.meta.dirname, 'CodecProducer.java');
    await execute('java', await javaArgs(source, [brokers, topic.name, String(CLICKS), ...codecs]));
  } else {
    for (const codec of codecs) {
      const args = ['-P', '-b', brokers, '-t', topic.name, '-X', `compression.codec=${codec}`, '-X', 'linger.ms=500'];
      await execute('kcat', args, lines(CLICKS, `kcat-${codec}`).join('\n'));
    }
  }
  expect(await codecsIn(topic)).toEqual(expect.arrayContaining(CODECS));

  const consumer = await startConsumer(topic.env);
  await consumer.untilReceived(CLICKS * CODECS.length);
  expect(await consumer.clicksByAd()).toEqual(
    Object.fromEntries(CODECS.map((codec) => [`${producer}-${codec}`, CLICKS])),
  );
});

test('a small zstd batch is unpacked with a window of one block, and not the 2 MB that it asks for', async () => {
  const topic = await testTopic();
  const args = ['-P', '-b', topic.env.KAFKA_BROKERS, '-t', topic.name, '-z', 'zstd', '-X', 'linger.ms=500'];
  await execute('kcat', args, lines(20).join('\n'));
  const fetched = await fetchFrom(testClient(), topic.name, 0);
  const frame = fetched.records.subarray(61, batchSize(fetched.records));
  const windowBytes = (bytes) => 1024 << (bytes[5] >> 3);
  expect([withFittingWindow(frame), frame].map(windowBytes)).toEqual([128 << 10, 2 << 20]);
  expect(readAll(fetched, 0).values).toEqual(lines(20));
});

test('one gzip batch of 200,000 records is counted, in more than one transaction', async () => {
  const topic = await testTopic({ config: { 'max.message.bytes': 10 << 20 } });
  const clicks = Array(100).fill(lines(2000)).flat();
  const settings = ['batch.num.messages=200000', 'queue.buffering.max.messages=300000', 'linger.ms=60000'];
  settings.push('batch.size=20000000', 'message.max.bytes=20000000', 'compression.codec=gzip');
  const args = ['-P', '-b', topic.env.KAFKA_BROKERS, '-t', topic.name, '-p', '0'];
  await execute('kcat', [...args, ...settings.flatMap((setting) => ['-X', setting])], clicks.join('\n'));
  const { records } = await fetchFrom(testClient(), topic.name, 0);
  expect(records.readInt32BE(57)).toBe(200_000);

  const consumer = await startConsumer(topic.env);
  await consumer.untilReceived(200_000);
  const totals = await consumer.totals();
  expect(totals.counted).toBe(200_000);
  expect(totals.seq).toBeGreaterThan(1);
});

test('a batch or a message past a limit is one rejection, and its partition goes on', async () => {
  const topic = await testTopic();
  const half = { value: Buffer.alloc(MAX_UNPACKED_BYTES / 2) };
  await topic.produce([half, half], { compression: GZIP });
  await topic.produce(['x\n'.repeat(200_001), `[${'1,'.repeat(1_000_001)}1]`], { compression: GZIP });
  await topic.produce(lines(2));
  const consumer = await startConsumer(topic.env);
  await consumer.untilReceived(5);
  expect(await consumer.runtime.store.read((db) => db.models.rejection.findMany())).toMatchObject([
    { position: 'offsets 0 to 1', detail: expect.stringContaining('128 MB') },
    { position: 'offset 2', detail: expect.stringContaining('200,000 lines') },
    { position: 'offset 3', detail: expect.stringContaining('200,000 lines') },
  ]);
});
