import { HOUR_MS, MINUTE_MS } from '@/lib/days';
import type { Runtime } from '@/server/runtime';
import {
  type AttemptResult,
  claimDelivery,
  type DueDelivery,
  listDueDeliveries,
  recordAttempt,
} from '@/server/store/alerts/deliveries';
import { sendTo } from './send';

/** The wait after each failed attempt. One more failure ends the delivery. */
const RETRY_AFTER_MS = [5000, 30_000, 2 * MINUTE_MS, 10 * MINUTE_MS, 30 * MINUTE_MS, HOUR_MS];
/** Well over the time a send may take. */
const CLAIM_MS = 2 * MINUTE_MS;
const AT_ONCE = 20;

/** Makes the attempts that are due, side by side, so that a dead webhook does not hold up the others. */
export async function deliverAlerts(runtime: Runtime, now: number): Promise<void> {
  const due = await runtime.store.read((db) => listDueDeliveries(db, now, AT_ONCE));
  const attempts = due.map((delivery) => attempt(runtime, delivery, now));
  await Promise.allSettled(attempts);
  await Promise.all(attempts);
}

async function attempt({ store, log, settings }: Runtime, delivery: DueDelivery, now: number): Promise<void> {
  if (!(await store.write((db) => claimDelivery(db, delivery, now + CLAIM_MS)))) return;
  const { alertId: id, finding: topic, raisedAt, attempts, name } = delivery;
  const error = await sendTo(delivery, { id, topic, raisedAt }, settings.PUBLIC_URL);
  if (error) log.warn({ webhook: name, attempt: attempts + 1 }, `An alert was not delivered: ${error}`);
  await store.write((db) => recordAttempt(db, delivery, resultOf(error, attempts, now)));
}

function resultOf(error: string | null, earlierAttempts: number, now: number): AttemptResult {
  const wait = RETRY_AFTER_MS[earlierAttempts];
  if (error && wait) return { status: 'pending', dueAt: now + wait, error };
  return { status: error ? 'failed' : 'sent', dueAt: null, error };
}
