import { type BulkTable, runInTurn, type Sliceable, upsertStatements } from '@/server/store/bulk';
import type { Cell, Columns, Session, Sql } from '@/server/store/session';

const BOTH = ['counted', 'filtered'];

function counts(name: string, keys: string[], more: Columns = {}): BulkTable {
  return {
    name,
    columns: { ...Object.fromEntries([...keys, ...BOTH].map((column) => [column, 'int'])), ...more },
    add: BOTH,
  };
}

/** In the order they are written. The rows that all writers share come last, so they are locked the shortest. */
const TABLES = {
  cityAdDays: counts('city_ad_days', ['day', 'city_id', 'ad_id']),
  provinceAdDays: counts('province_ad_days', ['day', 'province_id', 'ad_id']),
  adMinutes: counts('ad_minutes', ['minute', 'ad_id']),
  adTicks: counts('ad_ticks', ['tick', 'ad_id']),
  adRuleDays: {
    name: 'ad_rule_days',
    columns: { day: 'int', ad_id: 'int', rule_name: 'key', filtered: 'int' },
    add: ['filtered'],
  },
  adDays: counts('ad_days', ['day', 'ad_id']),
  cityDays: counts('city_days', ['day', 'city_id']),
  provinceMinutes: counts('province_minutes', ['minute', 'province_id']),
  minutes: counts('minutes', ['minute'], { day: 'int', clock: 'key' }),
  days: { ...counts('days', ['day'], { date: 'key', written_at: 'int' }), set: ['written_at'] },
} satisfies Record<string, BulkTable>;

/** Gives what a batch adds to each table: rows in key order, with cells in the order of the columns above. */
export type CountRows = Record<keyof typeof TABLES, () => Sliceable<Cell[]>>;

export function addCounts(db: Session, rows: CountRows): Promise<void> {
  function* statements(): Generator<Sql> {
    for (const [name, table] of Object.entries(TABLES))
      yield* upsertStatements(db, table, rows[name as keyof CountRows]());
  }
  return runInTurn(db, statements());
}
