import { MINUTE_MS, TICK_MS } from '@/lib/days';
import { listTickCounts } from '@/server/store/redis/published-counts';
import type { Store } from '@/server/store/store';
import type { Lease } from './lease';

const KEY = 'ads:sumclick:trend';
const BUCKETS = MINUTE_MS / TICK_MS;

/** The last minute of each ad that was clicked in it. */
export class TrendHash {
  /** Null before the hash is built. */
  private published: Map<string, string> | null = null;

  constructor(
    private readonly store: Store,
    private readonly lease: Lease,
  ) {}

  async publish(now: number): Promise<void> {
    const trends = await this.readTrends(now);
    const { lease, published } = this;
    if (published?.size === (await lease.sizeOf('HLEN', KEY))) {
      const changed = [...trends].filter(([ad, trend]) => published.get(ad) !== trend);
      const quiet = [...published.keys()].filter((ad) => !trends.has(ad));
      await lease.runInParts('HSET', KEY, changed.flat());
      await lease.runInParts('HDEL', KEY, quiet);
    } else {
      await lease.rebuild(KEY, async (draftKey) => void (await lease.runInParts('HSET', draftKey, [...trends].flat())));
    }
    this.published = trends;
  }

  private async readTrends(now: number): Promise<Map<string, string>> {
    const last = Math.floor(now / TICK_MS);
    const first = last - BUCKETS + 1;
    const labels = Array.from({ length: BUCKETS }, (_, index) =>
      new Date(this.store.calendar.wallTime((first + index) * TICK_MS)).toISOString().slice(14, 19),
    );
    const clicks = new Map<string, number[]>();
    for (const { code, tick, counted } of await this.store.read((db) => listTickCounts(db, first, last))) {
      const buckets = clicks.get(code) ?? labels.map(() => 0);
      buckets[tick - first] = counted;
      clicks.set(code, buckets);
    }
    const toJson = (buckets: number[]): string => JSON.stringify(labels.map((label, at) => ({ [label]: buckets[at] })));
    return new Map([...clicks].map(([ad, buckets]) => [ad, toJson(buckets)]));
  }
}
