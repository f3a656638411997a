import kafkajs from 'kafkajs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startKafkaCluster } from '@/scripts/services/kafka-cluster';
import { execute } from '@/scripts/services/service';
import { KafkaClient } from '@/server/sources/kafka/client/client';
import { fetchRecords } from '@/server/sources/kafka/client/fetch';
import { getLayout } from '@/server/sources/kafka/client/topics';
import { newTopic, withAdmin } from '../support/kafka';
import { describePartitions, moveLeadership } from '../support/kafka-cluster';
import { IS_FULL_RUN } from '../support/runtime';
import { lines, startConsumer } from './consumer-support';

const LONG = { skip: !IS_FULL_RUN, timeout: 300_000 };
const FENCED_LEADER_EPOCH = 74;
let cluster;

/** Lets the broker send next to nothing to replicas that have fallen behind, on topics that ask for a throttle. */
function throttleReplication({ address }, nodeId) {
  const configEntries = [{ name: 'leader.replication.throttled.rate', value: '1' }];
  const resources = [{ type: kafkajs.ConfigResourceTypes.BROKER, name: `${nodeId}`, configEntries }];
  return withAdmin((admin) => admin.alterConfigs({ resources }), address);
}

/** With kcat, because kafkajs would also ask a broker that is frozen, and wait for it. */
async function isrOn({ address }, topic) {
  const { topics } = JSON.parse(await execute('kcat', ['-L', '-J', '-b', address, '-t', topic.name]));
  return topics[0].partitions[0].isrs.map(({ id }) => id);
}

beforeAll(async () => void (cluster = await startKafkaCluster(3, { 'replica.lag.time.max.ms': 3000 })), LONG.timeout);
afterAll(() => cluster?.stop());

test('the count leaves a former leader that stays a replica and falls behind', LONG, async () => {
  const [first, second] = cluster.brokers;
  const config = { 'leader.replication.throttled.replicas': '*' };
  const topic = await newTopic({ brokers: cluster.address, replicas: [1, 2], config });
  await topic.produce(lines(3));
  const consumer = await startConsumer(topic.env);
  await consumer.untilReceived(3);

  const client = new KafkaClient({ brokers: cluster.address.split(','), clientId: 'test' });
  const [former] = (await getLayout(client, [topic.name])).get(topic.name);
  await moveLeadership(cluster.address, topic.name, 0);
  await throttleReplication(second, 2);
  // Messages with a long key and no value, so that one fetch is not enough to catch up.
  const padding = Array(5).fill(`${'k'.repeat(900_000)}|`);
  const backlog = [...padding, ...lines(4, '2')].join('\n');
  process.kill(first.pid, 'SIGSTOP');
  try {
    await execute('kcat', ['-P', '-b', second.address, '-t', topic.name, '-K|', '-Z', '-X', 'acks=1'], backlog);
    await expect.poll(() => isrOn(second, topic)).toEqual([2]);
  } finally {
    process.kill(first.pid, 'SIGCONT');
  }
  await consumer.untilReceived(7);

  const position = { topic: topic.name, partition: 0, offset: 7, leaderEpoch: former.leaderEpoch };
  const [answer] = await fetchRecords(client, former.leader, [position]).finally(client.close);
  expect(answer.errorCode).toBe(FENCED_LEADER_EPOCH);
  expect(await consumer.status()).toMatchObject({ losses: [], pauses: [] });
});

test('records that an unclean election put under counted offsets are counted, and the loss shown', LONG, async () => {
  const [bystander, leader, follower] = cluster.brokers;
  const config = { 'unclean.leader.election.enable': true };
  const topic = await newTopic({ brokers: cluster.address, replicas: [2, 3], config });
  const partition = async () => (await describePartitions(bystander.address, topic.name))[0];
  await topic.produce(lines(5, 'kept'));
  await follower.kill('SIGTERM');
  await expect.poll(partition).toMatchObject({ isr: [2] });

  await topic.produce(lines(20, 'lost'));
  const consumer = await startConsumer(topic.env);
  await consumer.untilReceived(25);
  await consumer.stop();
  await leader.kill('SIGTERM');
  await follower.start();
  await expect.poll(partition).toMatchObject({ leader: 3 });

  await topic.produce(lines(30, 'new'));
  consumer.start();
  await expect.poll(consumer.clicksByAd).toEqual({ kept: 5, lost: 20, new: 30 });
  expect(await consumer.status()).toMatchObject({ losses: [{ kind: 'truncated', fromOffset: 25 }], pauses: [] });
});
