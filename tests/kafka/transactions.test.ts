import { expect, onTestFinished, test } from 'vitest';
import { newProducer, newTopicName } from '../support/kafka';
import { batchSize, fetchFrom, readAll, testClient } from './client-support';
import { lines, startConsumer, testTopic } from './consumer-support';

async function transactional(topic) {
  const producer = newProducer({ transactionalId: newTopicName(), idempotent: true, maxInFlightRequests: 1 });
  await producer.connect();
  onTestFinished(() => producer.disconnect());
  return async () => {
    const transaction = await producer.transaction();
    const send = (...values) => transaction.send({ topic: topic.name, messages: values.map((value) => ({ value })) });
    return { ...transaction, send };
  };
}

test('interleaved aborted transactions yield nothing, wherever a fetch begins or ends', async () => {
  const topic = await testTopic();
  const [beginA, beginB] = [await transactional(topic), await transactional(topic)];
  const [a, b] = [await beginA(), await beginB()];
  await a.send('aborted a1', 'aborted a2');
  await b.send('aborted b1');
  await topic.produce(['plain']);
  await a.send('aborted a3');
  await b.send('aborted b2');
  await a.abort();
  const kept = await beginA();
  await kept.send('kept 1');
  await b.send('aborted b3');
  await b.abort();
  await kept.send('kept 2');
  await kept.commit();
  const last = await beginA();
  await last.send('aborted a4');
  await last.abort();
  const end = 14;

  const client = testClient();
  await expect.poll(async () => readAll(await fetchFrom(client, topic.name, 0), 0).position).toBe(end);
  for (let batchesPerFetch = 1; batchesPerFetch <= 6; batchesPerFetch++) {
    const values = [];
    for (let offset = 0; offset < end;) {
      const { records, aborted } = await fetchFrom(client, topic.name, offset);
      let cut = 0;
      for (let taken = 0; taken < batchesPerFetch && cut < records.length; taken++) cut += batchSize(records, cut);
      // The broker's own cut falls within a batch too.
      const read = readAll({ aborted, records: records.subarray(0, cut + 30) }, offset);
      values.push(...read.values);
      offset = read.position;
    }
    expect(values).toEqual(['plain', 'kept 1', 'kept 2']);
  }
});

test('clicks count when their transaction commits, and the lag gets to zero past markers and aborted ones', async () => {
  const topic = await testTopic();
  const begin = await transactional(topic);
  const consumer = await startConsumer(topic.env);
  await topic.produce(lines(1, 'plain'));
  const open = await begin();
  await open.send(...lines(3, 'committed'));
  await expect.poll(consumer.status).toMatchObject({ partitions: [{ storedOffset: 1, lag: 3 }] });
  await open.commit();
  await consumer.untilReceived(4);

  const aborted = await begin();
  await aborted.send(...lines(5, 'aborted'));
  await aborted.abort();
  await expect.poll(consumer.status).toMatchObject({ partitions: [{ storedOffset: 11, lag: 0 }] });
  expect(await consumer.clicksByAd()).toEqual({ plain: 1, committed: 3 });
});
