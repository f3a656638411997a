import { setTimeout as sleep } from 'node:timers/promises';
import { TICK_MS } from '@/lib/days';
import type { Budgets } from '@/server/budgets/budgets';
import { messageOf } from '@/server/errors';
import { TimeShare } from '@/server/jobs/time-share';
import type { Runtime } from '@/server/runtime';
import type { Lease } from './lease';

export const EXHAUSTED_KEY = 'exhausted_ads';
/** Budgets that take longer to work out are published in a later turn, so that the blacklist never waits for them. */
const WAIT_MS = 700;
const TIME_SHARE = new TimeShare(0.3, { maxRestMs: 1000 });

/** The set of ads that an ad server should stop showing. */
export class ExhaustedSet {
  private reading: Promise<void> | undefined;
  private restsUntil = 0;
  private lastFailure: string | undefined;
  /** Undefined until the budgets have been read, and for as long as the store has never had any terms. */
  private wanted: Set<string> | undefined;
  private published: { ads: Set<string>; at: number } | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly lease: Lease,
    private readonly budgets: Budgets,
    private readonly stopping: AbortSignal,
  ) {}

  async publish(now: number): Promise<void> {
    if (now >= this.restsUntil) this.reading ??= this.read(now).finally(() => (this.reading = undefined));
    if (this.reading) await Promise.race([this.reading, sleep(WAIT_MS, undefined, { ref: false })]);
    const { wanted, published, lease } = this;
    if (!wanted) return;
    if (published) {
      const added = [...wanted].filter((ad) => !published.ads.has(ad));
      const removed = [...published.ads].filter((ad) => !wanted.has(ad));
      if (added.length + removed.length === 0 && now < published.at + TICK_MS) return;
      await lease.runInParts('SADD', EXHAUSTED_KEY, added);
      await lease.runInParts('SREM', EXHAUSTED_KEY, removed);
    }
    if (!published || (await lease.sizeOf('SCARD', EXHAUSTED_KEY)) !== wanted.size)
      await lease.rebuild(
        EXHAUSTED_KEY,
        async (draftKey) => void (await lease.runInParts('SADD', draftKey, [...wanted])),
      );
    this.published = { ads: wanted, at: now };
  }

  /** It never rejects. After a failure the set stays as it is. */
  private async read(now: number): Promise<void> {
    const startedAt = performance.now();
    try {
      this.wanted = await this.budgets.read(now, this.stopping, async ({ ads }, report) =>
        (await report.runner.terms()).version === ''
          ? undefined
          : new Set(ads.flatMap(({ adId, left }) => (left === 0n ? adId : []))),
      );
      this.lastFailure = undefined;
    } catch (error) {
      const isNews = !this.stopping.aborted && messageOf(error) !== this.lastFailure;
      if (isNews) this.runtime.log.warn(`${EXHAUSTED_KEY} in Redis is not up to date. ${messageOf(error)}`);
      this.lastFailure = messageOf(error);
    }
    const tookMs = performance.now() - startedAt;
    this.restsUntil = tookMs > WAIT_MS ? now + tookMs + TIME_SHARE.restAfter(tookMs) : 0;
  }
}
