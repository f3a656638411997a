import { MINUTE_MS } from '@/lib/days';
import { checkAlerts } from '@/server/alerts/check';
import { deliverAlerts } from '@/server/alerts/deliver';
import { alertHistoryEndpoints } from '@/server/api/alerts/history';
import { alertRuleEndpoints } from '@/server/api/alerts/rules';
import { webhookEndpoints } from '@/server/api/alerts/webhooks';
import { every, type Repeating } from '@/server/every';
import type { Feature } from '@/server/feature';
import type { Publisher } from '@/server/redis/publisher';
import { Pruner } from '@/server/retention/pruner';
import type { Runtime } from '@/server/runtime';

const CHECK_ALERTS_MS = 30_000;
const DELIVER_ALERTS_MS = 5000;
const PUBLISH_MS = 1000;

/** Alerts, retention and Redis run on every instance, and settle among themselves who acts. */
export function upkeepFeatures(runtime: Runtime): Feature[] {
  const pruner = new Pruner(runtime);
  const { REDIS_URL } = runtime.settings;
  return [
    { endpoints: [...alertHistoryEndpoints(runtime), ...alertRuleEndpoints(runtime), ...webhookEndpoints(runtime)] },
    repeating(runtime, CHECK_ALERTS_MS, () => checkAlerts(runtime, Date.now())),
    repeating(runtime, DELIVER_ALERTS_MS, () => deliverAlerts(runtime, Date.now())),
    repeating(runtime, MINUTE_MS, (signal) => pruner.prune(Date.now(), signal)),
    ...(REDIS_URL ? [publishing(runtime, REDIS_URL)] : []),
  ];
}

function repeating({ log }: Runtime, pauseMs: number, task: (signal: AbortSignal) => Promise<unknown>): Feature {
  let running: Repeating | undefined;
  return {
    start: () => void (running = every(pauseMs, log, async (signal) => void (await task(signal)))),
    stop: () => running?.stop(),
  };
}

function publishing(runtime: Runtime, url: string): Feature {
  let publisher: Publisher | undefined;
  const turns = repeating(runtime, PUBLISH_MS, async (signal) => {
    publisher ??= new (await import('@/server/redis/publisher')).Publisher(runtime, url);
    await publisher.publish(Date.now(), signal);
  });
  return {
    start: turns.start,
    async stop() {
      await turns.stop?.();
      await publisher?.close();
    },
  };
}
