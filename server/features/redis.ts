import type { Budgets } from '@/server/budgets/budgets';
import type { Feature } from '@/server/feature';
import { repeating } from '@/server/jobs/repeating';
import type { Publisher } from '@/server/redis/publisher';
import type { Runtime } from '@/server/runtime';

const PUBLISH_MS = 1000;

export function redisFeature(runtime: Runtime, budgets: Budgets): Feature {
  const url = runtime.settings.REDIS_URL;
  if (!url) return {};
  let publisher: Publisher | undefined;
  const publishing = repeating(runtime, PUBLISH_MS, async (signal) => {
    publisher ??= new (await import('@/server/redis/publisher')).Publisher(runtime, url, budgets);
    await publisher.publish(Date.now(), signal);
  });
  return {
    start: publishing.start,
    async stop() {
      await publishing.stop();
      await publisher?.close();
    },
  };
}
