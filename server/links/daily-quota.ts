import { LRUCache } from 'lru-cache';
import { DAY_MS } from '@/lib/days';

const MAX_ADDRESSES = 100_000;

/** How often each address may do something within a day of its first time. Each instance counts for itself. */
export class DailyQuota {
  /** Made at first use, since the cache takes all of its memory at once. */
  private used: LRUCache<string, number> | undefined;

  constructor(private readonly limit: number) {}

  take(network: string): boolean {
    this.used ??= new LRUCache({ max: MAX_ADDRESSES, ttl: DAY_MS, noUpdateTTL: true });
    const used = this.used.get(network) ?? 0;
    if (used < this.limit) this.used.set(network, used + 1);
    return used < this.limit;
  }
}
