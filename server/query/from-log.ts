// Answers a query from DuckDB's copy of the click log.
import type { Calendar } from '@/lib/calendar';
import { MINUTE_MS, TICK_MS } from '@/lib/days';
import { isOwed, type Measure, measureNamed } from '@/lib/measures';
import type { Sums } from '@/server/columns/sums';
import type { ClickLog, LogSnapshot, OpenOptions } from '@/server/click-log/click-log';
import type { LogQuery } from '@/server/click-log/log-query';
import { COUNTED } from '@/server/store/click-log/entries';
import { toSums } from '@/server/store/sums/read-rows';
import type { Span } from '@/server/store/sums/request';
import type { KeyName } from '@/server/store/sums/tables';
import { keyOf, unitOf } from './planner';
import type { Query, TimeRange } from './query';

/** As epoch milliseconds, inclusive. */
export function timesOf(calendar: Calendar, { unit, from, to }: TimeRange): Span {
  const startOf = (value: number): number =>
    unit === 'day' ? calendar.startOf(value) : value * (unit === 'tick' ? TICK_MS : MINUTE_MS);
  return { from: startOf(from), to: startOf(to + 1) - 1 };
}

export function daysOfRange(calendar: Calendar, range: TimeRange): Span {
  if (range.unit === 'day') return { from: range.from, to: range.to };
  const { from, to } = timesOf(calendar, range);
  return { from: calendar.dayOf(from), to: calendar.dayOf(to) };
}

/** One snapshot at a time, since a server has only two. A range within the last one is read from the same snapshot. */
export class LogSnapshots {
  private open: { times: Span; snapshot: LogSnapshot } | undefined;

  constructor(
    private readonly clickLog: ClickLog,
    private readonly calendar: Calendar,
    private readonly options: OpenOptions,
  ) {}

  /** The snapshot is good until the next call. */
  async holding(range: TimeRange): Promise<LogSnapshot> {
    const times = timesOf(this.calendar, range);
    if (!this.open || times.from < this.open.times.from || times.to > this.open.times.to) {
      this.close();
      const days = daysOfRange(this.calendar, range);
      const snapshot = await this.clickLog.snapshot(range.unit === 'day' ? { days } : { days, times }, this.options);
      this.open = { times, snapshot };
    }
    return this.open.snapshot;
  }

  /** Starts the time limit again. */
  renew(): void {
    this.open?.snapshot.renew();
  }

  close(): void {
    this.open?.snapshot.close();
    this.open = undefined;
  }
}

/** What DuckDB must be told, because only the store knows it. */
export interface LogContext {
  /** The days that have clicks, in order, each with its first instant. */
  dayStarts: { day: number; start: number }[];
  /** For each user who has owed clicks, the number of the first entry that is not owed. */
  owedBelow: Map<string, number>;
}

export async function sumLog(log: LogQuery, query: Query, measures: Measure[], context: LogContext): Promise<Sums> {
  const unit = unitOf(query);
  const time = unit === 'day' ? dayOfTime(context.dayStarts) : `floor(time / ${unit === 'tick' ? TICK_MS : MINUTE_MS})`;
  const by = query.by.map((_, index) => `key${index}` as KeyName);
  const columns = [
    ...(query.interval ? [`(${time})::INTEGER AS ${unit}`] : []),
    ...query.by.map((grouping, index) => `${grouping === 'rule' ? 'verdict' : keyOf(grouping)} AS ${by[index]}`),
    ...measures.map((measure) => `${aggregateOf(measure)} AS ${measure}`),
  ];
  const hasOwed = measures.some(isOwed);
  const credits = [...context.owedBelow].map(([userId, owedBelow]) => ({ userId, owedBelow }));
  const rows = await log.rows<Record<string, string | number>>(
    `SELECT ${columns.join()} FROM (SELECT * ${log.clicks}) ${hasOwed ? JOIN_CREDITS : ''} GROUP BY ALL`,
    hasOwed ? { credits: JSON.stringify(credits) } : undefined,
  );
  return toSums(rows, { table: { keys: [unit], values: measures }, measures, by, byTime: !!query.interval });
}

const JOIN_CREDITS = `LEFT JOIN (
  SELECT unnest(from_json($credits, '[{"userId": "VARCHAR", "owedBelow": "BIGINT"}]'), recursive := true)) USING (userId)`;

/** A binary search, since DuckDB does not know the store's time zone. */
function dayOfTime(days: LogContext['dayStarts']): string {
  if (days.length <= 1) return String(days[0]?.day ?? 0);
  const middle = days.length >> 1;
  const [earlier, later] = [days.slice(0, middle), days.slice(middle)].map(dayOfTime);
  return `CASE WHEN time < ${days[middle]!.start} THEN ${earlier} ELSE ${later} END`;
}

function aggregateOf(measure: Measure): string {
  const { isCounted, ofCosts } = measureNamed(measure);
  const aggregate = ofCosts ? `${ofCosts}(cost)` : 'count(*)';
  const owed = isOwed(measure) ? 'AND entry < owedBelow' : '';
  return `(${aggregate} FILTER (verdict ${isCounted ? '=' : '<>'} '${COUNTED}' ${owed}))::DOUBLE`;
}
