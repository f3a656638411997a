import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { createLoad, userId } from './load';

const CLICKS_PER_SECOND = 10_000;
export const SEND_EVERY_MS = 20;
export const CLICKS_PER_SEND = (CLICKS_PER_SECOND * SEND_EVERY_MS) / 1000;

/** Sends the wide load at a steady rate. Each click's time is when it was sent, and each send's is added to `sentAt`. */
export async function produceSteadily(
  brokers: string,
  topic: string,
  seconds: number,
  sentAt: number[],
): Promise<void> {
  const kafka = new kafkajs.Kafka({ brokers: [brokers], logLevel: kafkajs.logLevel.NOTHING });
  const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  const load = createLoad('wide', Infinity);
  const next = load.clicks();
  await producer.connect();
  const startedAt = Date.now();
  for (let send = 0; send * SEND_EVERY_MS < seconds * 1000; send++) {
    const wait = startedAt + send * SEND_EVERY_MS - Date.now();
    if (wait > 0) await sleep(wait);
    const now = Date.now();
    const messages = Array.from({ length: CLICKS_PER_SEND }, next).map((click) => ({
      key: userId(click.user),
      value: load.line(click, now),
    }));
    sentAt.push(now);
    await producer.send({ topic, messages });
  }
  await producer.disconnect();
}
