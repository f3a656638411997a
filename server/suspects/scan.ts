// A scan reads the log itself and not DuckDB's copy, because it walks each user's clicks in order, which SQL does poorly.
import { formatDay, MINUTE_MS, minuteOf } from '@/lib/days';
import type { ScanResult } from '@/lib/signals';
import type { Days } from '@/lib/views/filter';
import { scanLog } from '@/server/click-log/scan';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { COUNTED } from '@/server/store/click-log/entries';
import { listLogRows, type LogRow } from '@/server/store/click-log/rows';
import { getLogEnd } from '@/server/store/click-log/rows';
import { hasConversions } from '@/server/store/conversions/rows';
import { findLabels } from '@/server/store/dashboard/subjects';
import type { Store } from '@/server/store/store';
import { type ConvertedClick, listConvertedClicks } from '@/server/store/suspects/case-conversions';
import { type ClickSet, ClickSetBuilder, SCANNED_LABELS } from './click-set';
import { findCases } from './find-cases';

/** Of a range with more clicks than `maxClicks`, the latest are read. A scan changes nothing. */
export async function scan(store: Store, days: Days, maxClicks: number): Promise<ScanResult> {
  const { set, skipped } = await readClicks(store, days, maxClicks);
  const gaps = await store.read((db) => findLogGaps(db, days));
  return {
    cases: findCases(set),
    clicks: set.size,
    users: set.users.length,
    incompleteDays: gaps.map(({ day }) => formatDay(day)),
    skippedDays: skipped.map(formatDay),
  };
}

/** The counted clicks, and the days of which some or all were left out. */
export async function readClicks(
  store: Store,
  days: Days,
  maxClicks: number,
): Promise<{ set: ClickSet; skipped: number[] }> {
  const { rows, logEnd } = await store.read(async (db) => ({
    rows: await listLogRows(db, days),
    logEnd: await getLogEnd(db),
  }));
  let capacity = 0;
  const taken: LogRow[] = [];
  for (const row of rows.sort((a, b) => b.day - a.day || b.id - a.id)) {
    if (capacity > 0 && capacity + row.entries > maxClicks) break;
    capacity += row.entries;
    taken.push(row);
  }
  const left = rows.slice(taken.length);
  const oldest = taken.at(-1);
  const origin = oldest ? minuteOf(store.calendar.startOf(oldest.day)) * MINUTE_MS : 0;
  const builder = new ClickSetBuilder(store.calendar, origin, capacity, await readConverted(store, taken));
  if (oldest) {
    const wants = ({ day, id }: LogRow): boolean => day > oldest.day || id >= oldest.id;
    await scanLog({ store }, { days: { from: oldest.day, to: days.to }, logEnd, wants }, (row, indexes) => {
      const [{ time, ad, channel, slot }, { ip }] = [row.facts, row.details];
      for (const index of indexes) {
        // A merge of small rows during the scan may bring in a few clicks that were not listed.
        if (row.verdict(index) !== COUNTED || builder.size === capacity) continue;
        builder.add({
          entry: row.number(index),
          time: time[index]!,
          user: row.user(index),
          ad: ad[index]!,
          ip: ip[index] ?? null,
          channel: channel[index],
          slot: slot[index],
        });
      }
    });
  }
  for (const field of SCANNED_LABELS) {
    const keys = builder.keysOf(field);
    if (keys.length > 0) builder.labelNames[field] = await store.read((db) => findLabels(db, field, keys));
  }
  return { set: builder.finish(), skipped: [...new Set(left.map(({ day }) => day))].reverse() };
}

async function readConverted(store: Store, rows: LogRow[]): Promise<ConvertedClick[]> {
  if (!(await store.read(hasConversions))) return [];
  const byDay: ConvertedClick[][] = [];
  for (const day of new Set(rows.map((row) => row.day)))
    byDay.push(await store.read((db) => listConvertedClicks(db, day)));
  return byDay.flat();
}
