import type { Calendar } from '@/lib/calendar';
import { formatDay, minuteOf, TICK_MS } from '@/lib/days';
import type { Session } from '@/server/store/session';
import { canHaveLabelGaps } from '@/server/store/sums/label-gaps';
import { AD_COST_DAYS } from '@/server/store/sums/tables';
import { type DayState, getDayState, sumOwedByAd } from '@/server/store/verify/day-state';
import { scanTable } from '@/server/store/verify/stored-rows';
import { Comparison } from './comparison';
import type { Findings, Unchecked } from './findings';
import { nameDifferences } from './name-differences';
import { OwedCount, verifyKeptOwedCosts } from './owed';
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

  async function addBothSides(comparisons: Comparison[], owed?: OwedCount): Promise<LoggedDay> {
    for (const comparison of comparisons) {
      const { table } = comparison;
      await scanTable(db, table, spans[table.keys[0]!]!, (key, values) => comparison.add('stored', key, values));
    }
    return readLogOfDay(db, day, ({ id, kind }, entries) => {
      if (kind === 'clicks') owed?.add(id, entries);
      for (const comparison of comparisons) {
        const table = tables.get(comparison)!;
        if (table.kind === kind && (!table.isFolded || id < state.foldPosition))
          addEntries(comparison, table, entries, spans[table.keys[0]!]!);
      }
    });
  }

  const owed =
    state.beforeLog + state.prunedClicks + state.countersPruned === 0 ? await OwedCount.start(db, day) : undefined;
  const logged = await addBothSides([...tables.keys()], owed);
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
  if (state.countersPruned + state.prunedClicks > 0) await verifyKeptOwedCosts(db, day, findings);
  if (!state.countersPruned) await verifyOwed(db, day, logged.damaged.length === 0 ? owed : undefined, findings);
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
  if (table === AD_COST_DAYS && !entries.facts.cost) return;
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

/** Where the log lacks some of a day's clicks, the sums by ad can only be compared with the counts of each user. */
async function verifyOwed(db: Session, day: number, fromLog: OwedCount | undefined, findings: Findings): Promise<void> {
  const byUser = await sumOwedByAd(db, day);
  const stored: typeof byUser = [];
  const table = { name: 'ad_days', keys: ['day', 'ad_id'], values: ['owed'] };
  await scanTable(db, table, { from: day, to: day }, ([, ad], [owed]) =>
    stored.push({ ad: ad as number, owed: owed! }),
  );
  const expected = fromLog?.byAd() ?? byUser;
  for (const [name, sums] of Object.entries({ ad_days: stored, user_settlements: byUser })) {
    const comparison = new Comparison({ ...table, name });
    async function addBothSides(): Promise<void> {
      for (const { ad, owed } of sums) comparison.add('stored', [day, ad], [owed]);
      for (const { ad, owed } of expected) comparison.add('expected', [day, ad], [owed]);
    }
    await addBothSides();
    await nameDifferences(db, day, [comparison], addBothSides, findings);
  }
}
