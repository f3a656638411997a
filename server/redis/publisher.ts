import { TICK_MS } from '@/lib/days';
import type { Budgets } from '@/server/budgets/budgets';
import { TimeShare } from '@/server/jobs/time-share';
import type { Runtime } from '@/server/runtime';
import { getTotals } from '@/server/store/batch/batch-log';
import { BlacklistSet } from './blacklist-set';
import { Connection } from './connection';
import { CountHashes } from './count-hashes';
import { ExhaustedSet } from './exhausted-set';
import { Lease, LeaseLost } from './lease';
import { TrendHash } from './trend-hash';
import { UserHash } from './user-hash';

/** How much of a core each hash of counts may take. */
const TIME_SHARE = new TimeShare(0.1);

interface Part {
  publish(now: number): Promise<void>;
  /** The blacklist and the exhausted ads never rest: ad servers act on them. */
  rests: boolean;
  /** It is published at every turn, because a change of it need not come with a batch. */
  isPolled: boolean;
  /** The batch and the ten seconds that it was last published for. */
  moment?: string;
  restsUntil?: number;
}

/** Keeps Redis up to date with the store. It only reads the store, so nothing waits for Redis. */
export class Publisher {
  private readonly redis: Connection;
  private readonly lease: Lease;
  private readonly closing = new AbortController();
  /** What is believed to be in Redis. Null while this instance is not the one that publishes. */
  private parts: Part[] | null = null;

  constructor(
    private readonly runtime: Runtime,
    url: string,
    private readonly budgets: Budgets,
  ) {
    this.redis = new Connection(url);
    this.lease = new Lease(this.redis);
  }

  /** One turn. Resolves to whether this instance is the one that publishes. An abort ends it at its next write. */
  async publish(now: number, signal?: AbortSignal): Promise<boolean> {
    const abandon = (): void => this.redis.close();
    signal?.addEventListener('abort', abandon);
    try {
      signal?.throwIfAborted();
      if (!this.parts && !(await this.lease.take())) return false;
      await this.publishParts(now);
      return true;
    } catch (error) {
      // A turn that stopped half way leaves Redis in an unknown state, so the next one starts afresh.
      this.parts = null;
      if (error instanceof LeaseLost) return false;
      throw error;
    } finally {
      signal?.removeEventListener('abort', abandon);
    }
  }

  /** Hands the lease on without making the others wait for it to run out. */
  async close(): Promise<void> {
    this.closing.abort();
    if (this.redis.isOpen) await this.lease.release().catch(() => {});
    this.redis.close();
  }

  private async publishParts(now: number): Promise<void> {
    const isNew = !this.parts;
    this.parts ??= this.createParts();
    await this.lease.run();
    const { seq } = await this.runtime.store.read(getTotals);
    const moment = `${seq}@${Math.floor(now / TICK_MS)}`;
    for (const part of this.parts) {
      if ((part.moment === moment && !part.isPolled) || now < (part.restsUntil ?? 0)) continue;
      const startedAt = performance.now();
      await part.publish(now);
      part.moment = moment;
      const tookMs = performance.now() - startedAt;
      if (part.rests && !isNew) part.restsUntil = now + tookMs + TIME_SHARE.restAfter(tookMs);
    }
    if (isNew) this.runtime.log.info('Redis is up to date, and this instance keeps it so');
  }

  private createParts(): Part[] {
    const { runtime, lease } = this;
    const blacklist = new BlacklistSet(runtime.store, lease, runtime.settings.REDIS_BLACKLIST_KEY);
    const users = runtime.settings.REDIS_USER_COUNTS ? [new UserHash(runtime, lease)] : [];
    const exhausted = new ExhaustedSet(runtime, lease, this.budgets, this.closing.signal);
    const hashes = [new TrendHash(runtime.store, lease), new CountHashes(runtime, lease), ...users];
    return [blacklist, exhausted, ...hashes].map((part) => ({
      publish: (now) => part.publish(now),
      rests: part !== blacklist && part !== exhausted,
      isPolled: part === exhausted,
    }));
  }
}
