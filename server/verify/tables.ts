// The tables that are recomputed from the log. This is entry by entry, and shares no arithmetic with a batch or a fold.
import { NO_COST } from '@/lib/click';
import { minuteOf, TICK_MS } from '@/lib/days';
import { type Measure, measureNamed } from '@/lib/measures';
import { spendsAllowanceByName } from '@/server/pipeline/verdicts';
import { COUNTED, type Facts } from '@/server/store/click-log/entries';
import { type KeyName, SUM_TABLES, type SumTable } from '@/server/store/sums/tables';

type KeyColumnName = KeyName | 'user_id';
type ValueName = Measure | 'spent';

/** A folded table holds only the rows of the log that are before the fold's position. Readers add the others. */
export interface CheckedTable extends Omit<SumTable, 'keys' | 'values' | 'isFromLog'> {
  keys: readonly KeyColumnName[];
  values: readonly ValueName[];
}

export const CHECKED_TABLES: CheckedTable[] = [
  ...SUM_TABLES.filter(({ isFromLog }) => isFromLog),
  {
    name: 'user_ad_days',
    kind: 'clicks',
    keys: ['day', 'user_id', 'ad_id'],
    values: ['counted', 'spent'],
    isFolded: false,
  },
];

/** One unpacked row of the log. */
export interface Entries {
  day: number;
  facts: Facts;
  users: readonly (string | null)[];
  verdicts: string[];
}

type OfEntry<Value> = (row: Entries, index: number) => Value;

export function keyOf(column: KeyColumnName): OfEntry<string | number> {
  if (column === 'day') return ({ day }) => day;
  if (column === 'minute') return ({ facts }, index) => minuteOf(facts.time[index]!);
  if (column === 'tick') return ({ facts }, index) => Math.floor(facts.time[index]! / TICK_MS);
  if (column === 'user_id') return ({ users }, index) => users[index] ?? '';
  if (column === 'rule_name') return ({ verdicts }, index) => verdicts[index]!;
  const fact = column.slice(0, -'_id'.length) as Exclude<keyof Facts, 'cost'>;
  return ({ facts }, index) => facts[fact][index]!;
}

export function valueOf(column: ValueName): OfEntry<number> {
  if (column === 'spent') return ({ verdicts }, index) => Number(spendsAllowanceByName(verdicts[index]!));
  const { isCounted, ofCosts } = measureNamed(column);
  if (ofCosts) {
    return ({ facts, verdicts }, index) => {
      const cost = facts.cost?.[index] ?? NO_COST;
      return cost === NO_COST || verdicts[index] !== COUNTED ? 0 : ofCosts === 'sum' ? cost : 1;
    };
  }
  if (isCounted === undefined) return ({ facts }, index) => facts.count[index]!;
  return ({ verdicts }, index) => Number((verdicts[index] === COUNTED) === isCounted);
}
