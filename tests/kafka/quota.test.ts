import { expect, onTestFinished, test } from 'vitest';
import { clientIdOf } from '@/server/sources/kafka/client/client';
import { Encoder } from '@/server/sources/kafka/client/kafkajs';
import { INSTANCE_NAME } from '@/server/store/store';
import { testClient } from './client-support';
import { inPartition, lines, startConsumer, testTopic } from './consumer-support';

const PARTITIONS = [0, 1, 2, 3, 4, 5, 6, 7];

/** Sets consumer_byte_rate for this process's client id alone, until the test ends. kafkajs lacks this request. */
async function limitBytesPerSecond(rate) {
  const client = testClient();
  function alterQuota(isRemoved) {
    const body = new Encoder().writeInt32(1).writeInt32(1).writeString('client-id');
    body.writeString(clientIdOf(INSTANCE_NAME)).writeInt32(1).writeString('consumer_byte_rate');
    body.writeDouble(rate).writeBoolean(isRemoved).writeBoolean(false);
    const request = { apiKey: 49, apiVersion: 0, apiName: 'AlterClientQuotas', encode: async () => body };
    const response = { decode: (payload) => ({ errorCode: payload.readInt16BE(8) }), parse: (answer) => answer };
    return client.callAny((broker) => broker.connectionPool.send({ request, response }));
  }
  onTestFinished(async () => expect(await alterQuota(true)).toEqual({ errorCode: 0 }));
  expect(await alterQuota(false)).toEqual({ errorCode: 0 });
}

test('a quota slows counting without stopping it, and is named as the cause', async () => {
  const topic = await testTopic({ partitions: PARTITIONS.length });
  const send = (count, ad) =>
    topic.produce(
      PARTITIONS.flatMap((partition) => inPartition(partition, lines(count, ad))),
      { perRequest: count },
    );
  await send(1000, 'before');
  const consumer = await startConsumer(topic.env);
  await consumer.untilReceived(8000);
  await consumer.stop();

  // A start fetches each partition's last batch, of about 50 kB. The broker lets ten seconds' worth through at once.
  await send(10, 'after');
  await limitBytesPerSecond(30_000);
  consumer.start();
  const codes = new Set();
  await expect
    .poll(async () => {
      codes.add((await consumer.status()).problem?.code);
      return consumer.clicksByAd();
    })
    .toEqual({ before: 8000, after: 80 });
  expect([...codes].filter((code) => code && code !== 'no_reader')).toEqual(['throttled']);
});
