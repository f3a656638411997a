import { HOUR_MS, MINUTE_MS } from '@/lib/days';
import type { Job, JobKind } from '@/server/jobs/job';
import type { Runtime } from '@/server/runtime';
import {
  type AttemptResult,
  type DueDelivery,
  findDueDelivery,
  getResumeTime,
  listReadyWebhooks,
  pauseUntil,
  recordAttempt,
} from '@/server/store/alerts/deliveries';
import { lockAlertRules } from '@/server/store/alerts/rules';
import type { StoredWebhook } from '@/server/store/alerts/webhooks';
import type { Session } from '@/server/store/session';
import { type SendFailure, sendTo } from './send';
import { gapOf } from './services';

/** The wait after each failed attempt. One more failure ends the delivery. */
const RETRY_AFTER_MS = [5000, 30_000, 2 * MINUTE_MS, 10 * MINUTE_MS, 30 * MINUTE_MS, HOUR_MS];
/** No attempt starts later than this into a round, so that a slow webhook does not hold up the next round. */
const ROUND_MS = 2000;

/** The time is read anew for each step, because a step may have waited for a lock or an answer. */
type Clock = () => number;

/** Undefined when no attempt follows that many failed ones. */
export const retryWaitAfter = (attempts: number): number | undefined => RETRY_AFTER_MS[attempts - 1];

/** A job is one webhook's messages, in order and at its pace. Webhooks are served side by side. */
export function deliveryJob(runtime: Runtime, clock: Clock = Date.now): JobKind {
  return {
    name: 'alert delivery',
    atOnce: Infinity,
    findDue: async (db) => (await listReadyWebhooks(db, clock())).map(({ id }) => String(id)),
    async run(job) {
      const endsAt = clock() + ROUND_MS;
      const ready = await runtime.store.read((db) => listReadyWebhooks(db, clock()));
      const webhook = ready.find(({ id }) => String(id) === job.id);
      while (webhook && !job.signal.aborted && (await attemptNext(runtime, job, webhook, clock)) && clock() < endsAt);
    },
  };
}

/** Resolves to false when the webhook is paused or has nothing due. */
async function attemptNext(runtime: Runtime, job: Job, webhook: StoredWebhook, clock: Clock): Promise<boolean> {
  const delivery = await job.write((db) => takeNext(db, webhook, clock));
  if (!delivery) return false;
  const { alertId: id, finding: topic, raisedAt, attempts } = delivery;
  const failure = await sendTo(runtime, webhook, { id, topic, raisedAt });
  if (failure)
    runtime.log.warn({ webhook: webhook.name, attempt: attempts }, `An alert was not delivered: ${failure.reason}`);
  await job.write(async (db) => {
    await lockAlertRules(db);
    if (failure?.pauseMs) await pauseUntil(db, webhook.url, clock() + failure.pauseMs);
    await recordAttempt(db, delivery, resultOf(failure, attempts, clock()));
  });
  return true;
}

/** Two webhooks may have one address, so the pace is kept by address. */
async function takeNext(db: Session, { id, kind, url }: StoredWebhook, clock: Clock): Promise<DueDelivery | null> {
  await lockAlertRules(db);
  const now = clock();
  if ((await getResumeTime(db, url)) > now) return null;
  const delivery = await findDueDelivery(db, id, now);
  const gapMs = gapOf(kind);
  if (delivery && gapMs > 0) await pauseUntil(db, url, now + gapMs);
  return delivery;
}

function resultOf(failure: SendFailure | null, attempts: number, now: number): AttemptResult {
  if (!failure) return { status: 'sent', dueAt: null, error: null };
  const wait = retryWaitAfter(attempts);
  const error = failure.reason;
  return wait ? { status: 'pending', dueAt: now + wait, error } : { status: 'failed', dueAt: null, error };
}
