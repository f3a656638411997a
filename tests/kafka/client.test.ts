import { once } from 'node:events';
import { createServer } from 'node:net';
import { crc32c } from '@node-rs/crc32';
import { expect, onTestFinished, test, vi } from 'vitest';
import { assign, decodeAssignment } from '@/server/sources/kafka/client/assignment';
import { clientIdOf, instanceNameOf, KafkaClient, NoAnswer } from '@/server/sources/kafka/client/client';
import { FETCH, MemberMetadata } from '@/server/sources/kafka/client/kafkajs';
import { decodeTopicIds } from '@/server/sources/kafka/client/topic-ids';
import { getLayout } from '@/server/sources/kafka/client/topics';
import { freePort } from '@/scripts/services/service';
import { batchSize, fetchFrom, readAll, testClient } from './client-support';
import { testTopic } from './consumer-support';

test('an idle connection keeps no timer', async () => {
  const topic = await testTopic();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  await getLayout(testClient(), [topic.name]);
  await new Promise(setImmediate);
  expect(vi.getTimerCount()).toBe(0);
});

test('a broker of the list that is down is passed over', async () => {
  const topic = await testTopic();
  const brokers = [`127.0.0.1:${await freePort()}`, ...topic.env.KAFKA_BROKERS.split(',')];
  const client = new KafkaClient({ brokers, clientId: 'test' });
  onTestFinished(client.close);
  expect((await getLayout(client, [topic.name])).get(topic.name)).toHaveLength(1);
});

test('a broker that takes the connection and says nothing is given up', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  const client = new KafkaClient({ brokers: [], clientId: 'test' });
  onTestFinished(() => void (client.close(), silent.close()));
  await expect(client.call(`127.0.0.1:${silent.address().port}`, async () => {}, 50)).rejects.toThrow(NoAnswer);
});

test('every version of the fetch request since Kafka 0.11 gives the same records', async () => {
  const topic = await testTopic();
  await topic.produce([{ key: 'k', value: 'one', headers: { h: 'x' } }, { value: null }, 'three']);
  const client = testClient();
  for (let version = 4; version <= 11; version++) {
    await client.callAny(async (broker) => (broker.versions[FETCH].maxVersion = version));
    const fetched = await fetchFrom(client, topic.name, 0);
    expect(readAll(fetched, 0)).toEqual({ values: ['one', 'three'], position: 3 });
    expect(readAll(fetched, 1).values).toEqual(['three']);
  }
});

test('a batch that its producer wrote wrongly is one failure, and the next batch is read', async () => {
  const topic = await testTopic();
  await topic.produce(['one', 'two', 'three', 'four', 'five'], { perRequest: 2 });
  const fetched = await fetchFrom(testClient(), topic.name, 0);
  fetched.records[22] |= 1; // The first claims to be gzip.
  fetched.records[batchSize(fetched.records) + 61] = 120; // A record of the second is too long.
  for (const at of [0, batchSize(fetched.records)]) {
    const batch = fetched.records.subarray(at, at + batchSize(fetched.records, at));
    batch.writeUInt32BE(crc32c(batch.subarray(21)), 17);
  }
  expect(readAll(fetched, 0)).toEqual({ values: ['bad_encoding', 'bad_encoding', 'five'], position: 5 });
});

test.for([
  ['a letter of a message', (records) => records.indexOf('one')],
  ['its last offset', () => 25],
])('a batch damaged in %s is fetched again, and rejected only if it comes the same', async ([, indexIn]) => {
  const topic = await testTopic();
  await topic.produce(['one', 'two', 'three'], { perRequest: 2 });
  const whole = await fetchFrom(testClient(), topic.name, 0);
  const damaged = { ...whole, records: Buffer.from(whole.records) };
  damaged.records[indexIn(whole.records)]++;
  const mismatches = new Set();
  expect(() => readAll(damaged, 0, mismatches)).toThrow('checksum');
  expect(readAll(whole, 0, mismatches).values).toEqual(['one', 'two', 'three']);
  expect(readAll(damaged, 0, mismatches)).toEqual({ values: ['bad_encoding', 'three'], position: 3 });
});

test('topic ids are read from an answer that has tagged fields', () => {
  const twoTags = '02' + '0003aabbcc' + '0100';
  const id = 'ab'.repeat(16);
  const broker = `00000001 0268 00002384 00 ${twoTags}`;
  const topic = `0000 0274 ${id} 00 01 00000000 ${twoTags}`;
  const answer = `${twoTags} 00000000 02 ${broker} 00 00000001 02 ${topic} 00000000 00`;
  expect(decodeTopicIds(Buffer.from(answer.replaceAll(' ', ''), 'hex'))).toEqual(new Map([['t', id]]));
});

test("an instance's name is found again from its client id, and from that of release 1.0.0", () => {
  expect(instanceNameOf(clientIdOf('web-2:41'))).toBe('web-2:41');
  expect(instanceNameOf('web-2:41')).toBe('web-2:41');
});

test('partitions are shared evenly, and only among members that want their topic', () => {
  const member = (memberId, ...topics) => ({ memberId, memberMetadata: MemberMetadata.encode({ version: 0, topics }) });
  const partitions = ['a', 'b'].flatMap((topic) => [0, 1, 2].map((partition) => ({ topic, partition })));
  const shares = assign(partitions, [member('2', 'a'), member('1', 'a', 'b'), member('3', 'b')]).map(
    ({ memberAssignment }) => decodeAssignment(memberAssignment).map(({ topic, partition }) => topic + partition),
  );
  expect(shares).toEqual([['a0', 'a2', 'b2'], ['a1'], ['b0', 'b1']]);
});
