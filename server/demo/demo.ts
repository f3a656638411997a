import { join } from 'node:path';
import type { DemoLogin } from '@/server/access/gate';
import { messageOf } from '@/server/errors';
import type { Feature } from '@/server/feature';
import { type Repeating, repeating } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import type { Settings } from '@/server/settings';
import { DEMO_ADS } from './catalogue';

const LIVE_PAUSE_MS = 500;

export const DEMO_LOGINS: DemoLogin[] = [
  { name: 'admin', role: 'admin', advertiser: null },
  { name: 'analyst', role: 'analyst', advertiser: null },
  { name: 'advertiser', role: 'advertiser', advertiser: DEMO_ADS[0]!.advertiser },
];

/** The demo never touches the real store, the real topics, the warehouse's files or the ad servers' Redis. */
export function demoSettings(settings: Settings): Settings {
  return {
    ...settings,
    DATA_DIR: join(settings.DATA_DIR, 'demo'),
    DATABASE_URL: undefined,
    KAFKA_BROKERS: [],
    REDIS_URL: undefined,
    KAFKA_OUTPUT_TOPIC: undefined,
    EXPORT_FOLDER: undefined,
    SHOP_DAILY_ACTIONS: undefined,
    INSTANCE_ROLE: 'all',
  };
}

/** The history and the shop's task are made in the background, so that the pages are up at once. */
export function demoFeatures(runtime: Runtime): Feature[] {
  let clicking: Repeating | undefined;
  let shop: Promise<void> | undefined;

  async function start(): Promise<void> {
    const { DemoTraffic } = await import('./demo-traffic');
    const { seedDemo } = await import('./seed');
    const { seedShopDemo } = await import('./shop-task');
    const { closeDemoHistory, seedDemoBilling } = await import('./billing');
    const traffic = new DemoTraffic(runtime);
    await seedDemo(runtime.store);
    await seedDemoBilling(runtime, Date.now());
    // So that the first page to load has the latest hours.
    await traffic.advance(Date.now());
    clicking = repeating(runtime, LIVE_PAUSE_MS, async (signal) => {
      await traffic.catchUp(signal);
      if (!signal.aborted) await closeDemoHistory(runtime, Date.now());
    });
    clicking.start();
    shop = seedShopDemo(runtime).catch((error: unknown) =>
      runtime.log.warn(`The demo has no shop report: ${messageOf(error)}`),
    );
  }

  async function stop(): Promise<void> {
    await Promise.all([clicking?.stop(), shop]);
  }

  return [{ start, stop }];
}
