import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { type Latency, latency } from '@/bench/lab/figures';
import { adId, createLoad, SHAPES } from '@/bench/lab/load';
import { kafkaSettings, withProduct } from '@/bench/lab/product';
import { CLICKS_PER_SEND, produceSteadily, SEND_EVERY_MS } from '@/bench/lab/steady-producer';
import { startRedis } from '@/scripts/services/redis';
import type { Part } from './part';

const TOKEN = 'a-token-for-this-benchmark-only';
const WARM_UP_SECONDS = 15;
const POLL_MS = 250;
const CATCH_UP_MS = 30_000;
/** No fraudster clicks the ads from this one on, so all their clicks are billed. */
const FIRST_TIMED_AD = 200;

/** At 10,000 clicks per second: from the send that uses up an ad's budget until `/budgets` and Redis say so. */
export const budgets: Part = async ({ lab, seconds }) => {
  const [topic, server] = [await lab.newTopic(), await startRedis()];
  const redis = new Redis(server.address);
  const lastClicks = findLastClicks(seconds);
  try {
    return await lab.withDatabase((database) => {
      const settings = { ...kafkaSettings(lab.brokers, topic, database.url), REDIS_URL: server.address };
      return withProduct({ ...settings, ADMIN_TOKEN: TOKEN, ADMIN_PASSWORD: TOKEN }, async ({ url }) => {
        const headers = { Authorization: `Bearer ${TOKEN}` };
        const lines = Array.from({ length: SHAPES.wide.ads }, (_, index) => {
          const ad = adId(index);
          return `${ad},Advertiser ${index % 50},1,${lastClicks.get(ad)?.clicks ?? 10_000_000}`;
        });
        const body = ['id,advertiser,price,daily budget', ...lines].join('\n');
        const listed = await fetch(`${url}/api/v1/ads`, { method: 'POST', headers, body });
        if (!listed.ok) throw new Error(await listed.text());

        const sentAt: number[] = [];
        const deadline = Date.now() + (WARM_UP_SECONDS + seconds) * 1000 + CATCH_UP_MS;
        async function watch(listExhausted: () => Promise<string[]>): Promise<Latency> {
          const delays = new Map<string, number>();
          for (; delays.size < lastClicks.size; await sleep(POLL_MS)) {
            if (Date.now() > deadline) throw new Error(`${lastClicks.size - delays.size} ads were never exhausted`);
            for (const ad of await listExhausted()) {
              const time = sentAt[lastClicks.get(ad)?.send ?? Infinity];
              if (time === undefined) throw new Error(`Ad ${ad} was exhausted before its budget was spent`);
              if (!delays.has(ad)) delays.set(ad, Date.now() - time);
            }
          }
          return latency([...delays.values()]);
        }
        const [routeMs, redisMs] = await Promise.all([
          watch(async () => {
            const response = await fetch(`${url}/api/v1/budgets?exhausted=true&limit=1000`, { headers });
            return ((await response.json()) as { rows: { adId: string }[] }).rows.map((row) => row.adId);
          }),
          watch(() => redis.smembers('exhausted_ads')),
          produceSteadily(lab.brokers, topic, WARM_UP_SECONDS + seconds, sentAt),
        ]);
        return { ads: lastClicks.size, routeMs, redisMs };
      });
    });
  } finally {
    redis.disconnect();
    await server.stop();
  }
};

/** For each timed ad, the click that is to use up its budget. They are spread over the measured seconds. */
function findLastClicks(seconds: number): Map<string, { clicks: number; send: number }> {
  const next = createLoad('wide', Infinity).clicks();
  const [firstSend, sends] = [WARM_UP_SECONDS, seconds].map((length) => (length * 1000) / SEND_EVERY_MS);
  const counts = new Uint32Array(SHAPES.wide.ads);
  const last = new Map<string, { clicks: number; send: number }>();
  for (let send = 0; send < firstSend! + sends!; send++) {
    for (const { ad } of Array.from({ length: CLICKS_PER_SEND }, next)) {
      const clicks = ++counts[ad]!;
      const isDue = ad >= FIRST_TIMED_AD && send >= firstSend! + (sends! * (ad % 100)) / 100;
      if (isDue && !last.has(adId(ad))) last.set(adId(ad), { clicks, send });
    }
  }
  return last;
}
