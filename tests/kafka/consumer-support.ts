import { expect, onTestFinished } from 'vitest';
import { kafkaFeature } from '@/server/sources/kafka/feature';
import { getTotals } from '@/server/store/batch/batch-log';
import { getKafkaStatus } from '@/server/store/kafka/status';
import { newTopic, withAdmin } from '../support/kafka';
import { openRuntime, testEnv } from '../support/runtime';

export const TIME = Date.parse('2024-03-01T12:00:00+08:00');

/** Clicks by different users on one ad, so that all of them count. */
export const lines = (count, ad = '1', time = TIME) =>
  Array.from({ length: count }, (_, user) => `${time} Jiangsu Nanjing u${user} ${ad}`);

export const inPartition = (partition, values) => values.map((value) => ({ partition, value }));

export async function testTopic(options = {}) {
  const topic = await newTopic(options);
  onTestFinished(topic.remove);
  return topic;
}

export const topicNames = () => withAdmin((admin) => admin.listTopics());

/** Leaves an empty topic of the same name, with another id. */
export async function recreate(topic, partitions = 1) {
  await topic.remove();
  await expect.poll(topicNames).not.toContain(topic.name);
  await newTopic({ name: topic.name, partitions });
}

/** What a store says, for a test to poll. */
export function readerOf({ store }) {
  return {
    totals: () => store.read(getTotals),
    status: () => store.read((db) => getKafkaStatus(db)),
    clicksByAd: async () => {
      const rows = await store.read((db) => db.models.$queryRaw`SELECT ad_id, click_count FROM ad_stat`);
      const clicks = {};
      for (const row of rows) clicks[row.ad_id] = (clicks[row.ad_id] ?? 0) + Number(row.click_count);
      return clicks;
    },
  };
}

/** The real consumer, in its worker thread, on a store of its own. It does not run until `start`. */
export async function newConsumer(overrides, engine = 'sqlite') {
  const env = testEnv(engine, { LOG_LEVEL: 'silent', ...overrides });
  const runtime = await openRuntime(env);
  let feature;
  const stop = () => feature?.stop();
  onTestFinished(stop);
  const reader = readerOf(runtime);
  return {
    ...reader,
    env,
    runtime,
    // A feature runs only once, so each start makes a new one.
    start: () => (feature = kafkaFeature(runtime)).start(),
    stop,
    untilReceived: (count) => expect.poll(async () => (await reader.totals()).received).toBe(count),
  };
}

export async function startConsumer(env, engine = 'sqlite') {
  const consumer = await newConsumer(env, engine);
  consumer.start();
  return consumer;
}
