import kafkajs from 'kafkajs';
import { expect, test } from 'vitest';
import { parseSettings } from '@/server/settings';
import { getOffsetRanges } from '@/server/sources/kafka/client/offset-ranges';
import { RecordCursor } from '@/server/sources/kafka/client/record-cursor';
import { getLayout, partitionsOf, withLeaders } from '@/server/sources/kafka/client/topics';
import { emptyFingerprint, fetchFingerprint, FingerprintTracker } from '@/server/sources/kafka/positions/fingerprint';
import { createReader } from '@/server/sources/kafka/message-reader';
import { fetchFrom, testClient } from './client-support';
import { testTopic } from './consumer-support';

const DAY = 86_400_000;

function detailsIn(fetched) {
  const cursor = new RecordCursor(fetched, 0, new Set());
  const details = [];
  while (cursor.next()) details.push({ ...cursor.readDetails(), value: cursor.value.toString() });
  return details.map(({ key, timestamp, value }) => [key.toString(), value, timestamp]);
}

test("a record's key and timestamp are read whether the producer or the broker stamped it", async () => {
  const now = Date.now();
  const sent = [
    ['k', 'first', now],
    ['', 'more than 32 bits earlier', now - 400 * DAY],
    ['key', 'last', now + 5],
  ];
  const messages = sent.map(([key, value, timestamp]) => ({ key: key || null, value, timestamp: `${timestamp}` }));
  const [byProducer, byBroker] = [
    await testTopic(),
    await testTopic({ config: { 'message.timestamp.type': 'LogAppendTime' } }),
  ];
  await byProducer.produce(messages, { compression: kafkajs.CompressionTypes.GZIP });
  await byBroker.produce(messages);
  expect(detailsIn(await fetchFrom(testClient(), byProducer.name, 0))).toEqual(sent);
  const stamps = new Set(
    detailsIn(await fetchFrom(testClient(), byBroker.name, 0)).map(([, , timestamp]) => timestamp),
  );
  expect(stamps.size).toBe(1);
  expect([...stamps][0]).toBeGreaterThanOrEqual(now);
});

test('however the records are divided into runs and batches, the fingerprint is the one that Kafka gives', async () => {
  const topic = await testTopic();
  const isNull = (index) => index % 5 === 0 || (index > 30 && index < 60);
  const messages = Array.from({ length: 66 }, (_, index) => ({ value: isNull(index) ? null : `v${index}` }));
  await topic.produce(messages, { perRequest: 11 });
  const client = testClient();
  const layout = await getLayout(client, [topic.name]);
  const [range] = await getOffsetRanges(client, withLeaders(layout, partitionsOf(layout)));
  const fetched = await fetchFrom(client, topic.name, 0);
  const reader = await createReader(parseSettings({}), topic.name);
  const expected = (offset) => fetchFingerprint({ client, range, mismatches: new Set() }, reader, offset);
  expect((await expected(66)).records.map(({ offset }) => offset)).toEqual([26, 27, 28, 29, 61, 62, 63, 64]);

  for (const [recordsPerRun, runsPerBatch] of [
    [1, 1],
    [1, 12],
    [3, 2],
    [9, 1],
    [100, 1],
  ]) {
    const tracker = new FingerprintTracker(emptyFingerprint(0));
    const cursor = new RecordCursor(fetched, 0, new Set());
    while (cursor.position < messages.length) {
      for (let run = 0; run < runsPerBatch; run++) {
        const from = cursor.position;
        let count = 0;
        while (count < recordsPerRun && cursor.next()) count++;
        tracker.add({ cursor, from, to: cursor.position, count }, new Float64Array());
      }
      expect(tracker.take(cursor.position)).toEqual(await expected(cursor.position));
    }
  }
});
