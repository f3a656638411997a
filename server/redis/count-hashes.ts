import { DAY_MS, formatDay } from '@/lib/days';
import type { Runtime } from '@/server/runtime';
import { listDaysWrittenSince, listEmptiedDays, type WrittenDay } from '@/server/store/redis/published-counts';
import { DayCounts } from './day-counts';
import type { Lease } from './lease';

const COUNTS_KEY = 'date:area:city:ads';
const topKey = (day: number): string => `top3_ads_per_day:${formatDay(day)}`;

interface PublishedDay extends WrittenDay {
  counts: DayCounts;
}

/** The hash of counts by day, region and ad, and each day's hash of top threes. */
export class CountHashes {
  private readonly days = new Map<number, PublishedDay>();
  /** The fields that the hash of counts should have. Null before it is built. */
  private size: number | null = null;

  constructor(
    private readonly runtime: Runtime,
    private readonly lease: Lease,
  ) {}

  async publish(now: number): Promise<void> {
    const days = await this.runtime.store.read((db) => listDaysWrittenSince(db, now - this.keptMs));
    const kept = new Set(days.map(({ day }) => day));
    const expired = [...this.days.keys()].filter((day) => !kept.has(day));
    const isCorrected = days.some(
      ({ day, corrections }) => (this.days.get(day)?.corrections ?? corrections) !== corrections,
    );
    if (expired.length === 0 && !isCorrected && (await this.isIntact())) return this.publishDays(COUNTS_KEY, days, now);

    // Fields cannot expire by themselves before Redis 7.4, so the hash is built anew when a day leaves it. The same
    // goes for a correction, after which counts may be lower or gone.
    this.days.clear();
    this.size = 0;
    await this.lease.rebuild(COUNTS_KEY, (draftKey) => this.publishDays(draftKey, days, now));
    // A day may have been emptied before this instance began to publish.
    const emptied = await this.runtime.store.read(listEmptiedDays);
    await this.lease.run(...[...expired, ...emptied].map((day) => ['UNLINK', topKey(day)]));
  }

  /** False if a key was evicted or deleted. */
  private async isIntact(): Promise<boolean> {
    const tops = [...this.days.keys()].map((day) => ['EXISTS', topKey(day)]);
    const [size, ...present] = await this.lease.run(['HLEN', COUNTS_KEY], ...tops);
    return size === this.size && present.every(Boolean);
  }

  private async publishDays(countsKey: string, days: WrittenDay[], now: number): Promise<void> {
    const { settings, store } = this.runtime;
    for (const written of days) {
      const { day, counted, writtenAt } = written;
      const known = this.days.get(day);
      if (day < store.calendar.dayOf(now)) known?.counts.forgetCells();
      if (known?.counted === counted && known.writtenAt === writtenAt) continue;

      const counts = known?.counts ?? new DayCounts(store, day, settings.REDIS_LANGUAGE);
      const tops = await counts.findChanges(async (fields) => {
        const added = await this.lease.runInParts('HSET', countsKey, fields);
        this.size! += added;
      });
      if (day < store.calendar.dayOf(now)) counts.forgetCells();
      const setTops = async (key: string): Promise<void> => void (await this.lease.runInParts('HSET', key, tops));
      await (known ? setTops(topKey(day)) : this.lease.rebuild(topKey(day), setTops));
      await this.lease.run(['PEXPIRE', topKey(day), String(writtenAt + this.keptMs - now)]);
      this.days.set(day, { ...written, counts });
    }
  }

  private get keptMs(): number {
    return this.runtime.settings.REDIS_DAYS * DAY_MS;
  }
}
