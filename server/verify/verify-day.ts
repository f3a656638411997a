import type { Calendar } from '@/lib/calendar';
import { formatDay, minuteOf, TICK_MS } from '@/lib/days';
import type { Session } from '@/server/store/session';
import { canHaveLabelGaps } from '@/server/store/sums/label-gaps';
import { type DayState, getDayState, sumOwedByAd } from '@/server/store/verify/day-state';
import { scanTable } from '@/server/store/verify/stored-rows';
import { Comparison } from './comparison';
import type { Findings, Unchecked } from './findings';
import { nameDifferences } from './name-differences';
import { type LoggedDay, readLogOfDay } from './read-log';
import { CHECKED_TABLES, type CheckedTable, type Entries, keyOf, valueOf } from './tables';

/** Pages show a minute of ticks. The fold fills two, which leaves room for clocks that differ. */
const TICKS_CHECKED_MS = 80_000;

type Span = { from: number; to: number };

/** Call in one read transaction, so that the log and the sums are of the same moment. */
export async function verifyDay(db: Session, calendar: Calendar, day: number, findings: Findings): Promise<void> {
  const state = await getDayState(db, day);
  const spans = spansOf(calendar, day);
  const tables = new Map(
    CHECKED_TABLES.filter((table) => !reasonToSkip(table, state)).map((table) => [new Comparison(table), table]),
  );

  async function addBothSides(comparisons: Comparison[]): Promise<LoggedDay> {
    for (const comparison of comparisons) {
      const { table } = comparison;
      await scanTable(db, table, spans[table.keys[0]!]!, (key, values) => comparison.add('stored', key, values));
    }
    return readLogOfDay(db, day, ({ id, kind }, entries) => {
      for (const comparison of comparisons) {
        const table = tables.get(comparison)!;
        if (table.kind === kind && (!table.isFolded || id < state.foldPosition))
          addEntries(comparison, table, entries, spans[table.keys[0]!]!);
      }
    });
  }

  const logged = await addBothSides([...tables.keys()]);
  const isDamaged = (table: CheckedTable): boolean => logged.damaged.some(({ kind }) => kind === table.kind);
  findings.days++;
  findings.clicks += logged.clicks;
  findings.impressions += logged.impressions;
  findings.damaged.push(...logged.damaged);
  findings.unchecked.push(
    ...listUnchecked(day, (table) => reasonToSkip(table, state) ?? (isDamaged(table) ? 'log_damaged' : undefined)),
  );

  const expected = state.clicks - state.beforeLog - state.prunedClicks;
  if (logged.clicks !== expected) {
    const key = { day: formatDay(day) };
    findings.differences.push({ table: 'click_log', key, column: 'clicks', stored: logged.clicks, expected });
  }
  const comparable = [...tables].flatMap(([comparison, table]) => (isDamaged(table) ? [] : comparison));
  await nameDifferences(db, day, comparable, addBothSides, findings);
  if (!state.countersPruned) await verifyOwed(db, day, findings);
}

/** For each column that a key may start with, the values that belong to the day. */
function spansOf(calendar: Calendar, day: number): Record<string, Span> {
  const [start, end] = [calendar.startOf(day), calendar.startOf(day + 1) - 1];
  return {
    day: { from: day, to: day },
    minute: { from: minuteOf(start), to: minuteOf(end) },
    tick: { from: Math.ceil(Math.max(start, Date.now() - TICKS_CHECKED_MS) / TICK_MS), to: Math.floor(end / TICK_MS) },
  };
}

function addEntries(comparison: Comparison, table: CheckedTable, entries: Entries, { from, to }: Span): void {
  const keyParts = table.keys.map(keyOf);
  const valueParts = table.values.map(valueOf);
  for (let index = 0; index < entries.verdicts.length; index++) {
    const time = keyParts[0]!(entries, index) as number;
    if (time < from || time > to || (table.label && entries.facts[table.label][index] === 0)) continue;
    comparison.add(
      'expected',
      keyParts.map((part) => part(entries, index)),
      valueParts.map((part) => part(entries, index)),
    );
  }
}

function reasonToSkip(table: CheckedTable, state: DayState): Unchecked['reason'] | undefined {
  const { kind, keys } = table;
  if (kind === 'impressions') return state.prunedImpressions > 0 ? 'log_pruned' : undefined;
  if (state.beforeLog > 0) return 'before_log';
  if (state.prunedClicks > 0) return 'log_pruned';
  if (state.lacksLabelSums && canHaveLabelGaps(table)) return 'sums_not_filled';
  if (state.countersPruned && keys.includes('user_id')) return 'counters_pruned';
  return state.minutesPruned && keys.includes('minute') ? 'minutes_pruned' : undefined;
}

function listUnchecked(day: number, reasonOf: (table: CheckedTable) => Unchecked['reason'] | undefined): Unchecked[] {
  return [...new Set(CHECKED_TABLES.map(reasonOf))].flatMap((reason) => {
    const tables = CHECKED_TABLES.filter((table) => reasonOf(table) === reason).map(({ name }) => name);
    return reason ? { date: formatDay(day), reason, tables } : [];
  });
}

/** The log does not say which clicks are owed, so the sums by ad are compared with the counts of each user. */
async function verifyOwed(db: Session, day: number, findings: Findings): Promise<void> {
  const comparison = new Comparison({ name: 'ad_days', keys: ['day', 'ad_id'], values: ['owed'] });
  async function addBothSides(): Promise<void> {
    await scanTable(db, comparison.table, { from: day, to: day }, (key, values) =>
      comparison.add('stored', key, values),
    );
    for (const { ad, owed } of await sumOwedByAd(db, day)) comparison.add('expected', [day, ad], [owed]);
  }
  await addBothSides();
  await nameDifferences(db, day, [comparison], addBothSides, findings);
}
