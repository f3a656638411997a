import { setTimeout as sleep } from 'node:timers/promises';
import type { Runtime } from '@/server/runtime';
import { getResumeTime, pauseUntil } from '@/server/store/alerts/deliveries';
import { lockAlertRules } from '@/server/store/alerts/rules';
import { type Destination, hostOf } from '@/server/store/alerts/webhooks';
import { sendTo } from './send';
import { gapOf } from './services';

const MAX_WAIT_MS = 5000;

/** Sends a test message, which counts against the service's limit as any other. Resolves to why it failed, or to null. */
export async function sendTest(runtime: Runtime, destination: Destination): Promise<string | null> {
  const { store } = runtime;
  const { kind, url } = destination;
  const waitMs = await store.write(async (db) => {
    await lockAlertRules(db);
    const now = Date.now();
    const sendAt = Math.max(now, await getResumeTime(db, url));
    if (sendAt - now <= MAX_WAIT_MS) await pauseUntil(db, url, sendAt + gapOf(kind));
    return sendAt - now;
  });
  if (waitMs > MAX_WAIT_MS) {
    return `${hostOf(destination)} limits how often it is sent to; try again in ${Math.ceil(waitMs / 1000)} seconds.`;
  }
  await sleep(waitMs);
  const test = { id: null, topic: { kind: 'test' }, raisedAt: Date.now() } as const;
  const failure = await sendTo(runtime, destination, test);
  if (failure?.pauseMs) {
    await store.write(async (db) => {
      await lockAlertRules(db);
      await pauseUntil(db, url, Date.now() + failure.pauseMs);
    });
  }
  return failure?.reason ?? null;
}
