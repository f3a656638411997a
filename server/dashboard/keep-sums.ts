// A server's upkeep of the sums: it fills those that an upgrade left to fill, and packs the days that have ended.
import { ALL_DAYS, MINUTE_MS } from '@/lib/days';
import { TimeShare } from '@/server/jobs/time-share';
import type { Store } from '@/server/store/store';
import { fillLabelSums, findLabelGaps } from '@/server/store/sums/label-gaps';
import { findPacked, getVersion, listSpansToPack, pack, PACKED_TABLES } from '@/server/store/sums/packed-sums';
import { readTable } from '@/server/store/sums/read-sums';

/** A smaller day is quick to read by its rows. */
const MIN_CLICKS = 20_000;
/** An import that is still writing a day would undo the work. */
const QUIET_MS = MINUTE_MS;

export interface UpkeepOptions {
  signal?: AbortSignal;
  now?: number;
  minClicks?: number;
  /** Of the time, so that the database is left to the batches for the rest. */
  share?: number;
}

export async function keepSums(store: Store, options: UpkeepOptions = {}): Promise<void> {
  const { signal, now = Date.now(), minClicks = MIN_CLICKS, share = 1 / 3 } = options;
  const timeShare = new TimeShare(share);
  for (const { day, isWaiting } of await store.read((db) => findLabelGaps(db, ALL_DAYS)))
    if (isWaiting) await timeShare.run(() => fillLabelSums(store, day), signal);

  const limits = { today: store.calendar.dayOf(now), writtenBefore: now - QUIET_MS, minClicks };
  const spans = await store.read((db) => listSpansToPack(db, limits));
  for (const table of spans.length > 0 ? PACKED_TABLES : []) {
    const current = await store.read((db) => findPacked(db, table, ALL_DAYS));
    const isPacked = new Set(current.map(({ from, to }) => `${from} ${to}`));
    for (const span of spans.filter(({ from, to }) => !isPacked.has(`${from} ${to}`))) {
      await timeShare.run(async () => {
        const save = await store.read(async (db) => {
          const version = await getVersion(db, span);
          const whole = { table, measures: table.values, span, filter: {}, byTime: false, by: table.keys.slice(1) };
          return version !== null && pack(table, span, version, await readTable(db, whole));
        });
        if (save) await store.write(save);
      }, signal);
    }
  }
}
