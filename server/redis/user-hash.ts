import { DAY_MS, formatDay } from '@/lib/days';
import type { Runtime } from '@/server/runtime';
import { eachLogRow, listLogRows, type LogRow, versionOf } from '@/server/store/click-log/rows';
import { OpenedRow } from '@/server/store/corrections/log-row';
import { listDaysWrittenSince, type WrittenDay } from '@/server/store/redis/published-counts';
import { countErasures, findUserAdCounts, listUserAdCounts, type UserAdCount } from '@/server/store/redis/user-counts';
import type { Lease } from './lease';

const KEY = 'date:user:advert:clickcount';
const PAGE_ROWS = 10_000;

interface Published {
  erasures: number;
  days: WrittenDay[];
  /** The rows of the click log whose clicks it has. */
  rows: Set<string>;
}

/** Each user's counted clicks by day and ad. The click log says which fields to look at, and the counts what they are. */
export class UserHash {
  private published: Published | null = null;
  private size = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly lease: Lease,
  ) {}

  async publish(now: number): Promise<void> {
    const { store, settings } = this.runtime;
    // Listed before any count is read, so that a batch that falls between the two is met again next time.
    const { rows, ...state } = await store.read(async (db) => {
      const days = await listDaysWrittenSince(db, now - settings.REDIS_DAYS * DAY_MS);
      const ofDays: LogRow[][] = [];
      for (const { day } of days) ofDays.push(await listLogRows(db, { from: day, to: day }));
      return { days, rows: ofDays.flat(), erasures: await countErasures(db) };
    });
    const { published } = this;
    if (published && this.hasOnlyGrown(published, state) && this.size === (await this.lease.sizeOf('HLEN', KEY))) {
      await this.addClicksOf(rows.filter((row) => !published.rows.has(versionOf(row))));
      // A day that comes back into Redis may have clicks that the log lacks.
      for (const { day } of state.days)
        if (!published.days.some((known) => known.day === day)) await this.addDay(KEY, day);
    } else {
      this.size = 0;
      await this.lease.rebuild(KEY, async (draftKey) => {
        for (const { day } of state.days) await this.addDay(draftKey, day);
      });
    }
    this.published = { ...state, rows: new Set(rows.map(versionOf)) };
  }

  /** False when fields may have to go, or the log cannot tell which have changed. */
  private hasOnlyGrown(before: Published, { days, erasures }: Omit<Published, 'rows'>): boolean {
    const { keepsClicks } = this.runtime.store;
    const isKept = (was: WrittenDay): boolean =>
      days.some(
        ({ day, corrections, counted }) =>
          day === was.day && corrections === was.corrections && (keepsClicks || counted === was.counted),
      );
    return erasures === before.erasures && before.days.every(isKept);
  }

  private async addDay(key: string, day: number): Promise<void> {
    let counts: UserAdCount[] = [];
    do {
      counts = await this.runtime.store.read((db) => listUserAdCounts(db, day, counts.at(-1), PAGE_ROWS));
      await this.send(key, day, counts);
    } while (counts.length === PAGE_ROWS);
  }

  private async addClicksOf(rows: LogRow[]): Promise<void> {
    const { store } = this.runtime;
    for await (const stored of eachLogRow(store, rows)) {
      const row = new OpenedRow(stored);
      const keys = Array.from(row.facts.ad, (ad, index): [number, string, number] => [stored.day, row.user(index), ad]);
      await this.send(KEY, stored.day, await store.read((db) => findUserAdCounts(db, keys)));
    }
  }

  private async send(key: string, day: number, counts: UserAdCount[]): Promise<void> {
    const date = formatDay(day);
    const fields = counts.flatMap(({ user, adId, counted }) =>
      counted > 0 ? [`${date}:${user}:${adId}`, String(counted)] : [],
    );
    const added = await this.lease.runInParts('HSET', key, fields);
    this.size += added;
  }
}
