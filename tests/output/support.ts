import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { kafkaClient } from '@/tests/support/kafka';
import { click } from '@/tests/support/runtime';

export const NOON = Date.parse('2024-03-20T12:00:00+08:00');

/** Clicks that differ in their click id, which is `name` and a number. */
export const clicksNamed = (name, length, fields = {}) =>
  Array.from({ length }, (_, n) =>
    click({ time: NOON + n, user: `${name}-user-${n}`, clickId: `${name}${n}`, ...fields }),
  );

/** Follows the topic's committed records, as a warehouse would. */
export async function follow(topic) {
  const records = [];
  const consumer = kafkaClient().consumer({ groupId: randomUUID(), maxWaitTimeInMs: 100, readUncommitted: false });
  await consumer.connect();
  onTestFinished(() => consumer.disconnect());
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    eachMessage: async ({ message }) => void records.push({ key: `${message.key}`, value: JSON.parse(message.value) }),
  });
  /** The newest version of each click that has no tombstone. */
  const current = () => [...new Map(records.map(({ key, value }) => [key, value])).values()].filter(Boolean);
  const repeated = () => {
    const versions = records.flatMap(({ key, value }) => (value ? `${key} ${value.version}` : []));
    return versions.length - new Set(versions).size;
  };
  return {
    records,
    current,
    repeated,
    clickIds: () =>
      current()
        .map(({ clickId }) => clickId)
        .sort(),
  };
}
