// Runs the steps of a query's plan, and puts their sums together as rows.
import type { Calendar } from '@/lib/calendar';
import { MINUTE_MS, minuteOf, monthOf, TICK_MS, weekOf } from '@/lib/days';
import { type DimensionName, filterOn } from '@/lib/dimensions';
import { type Measure, measureNamed } from '@/lib/measures';
import type { Subject } from '@/lib/views/rows';
import { conditionOf, type LogQuery } from '@/server/click-log/log-query';
import { forEachInTurns } from '@/server/columns/sliceable';
import { type Sums, SumsTotal } from '@/server/columns/sums';
import { NeedsClickLog } from '@/server/errors';
import { findLogGaps, findPrunedImpressionDays } from '@/server/store/click-log/coverage';
import { listDays } from '@/server/store/dashboard/days';
import {
  citiesOf,
  findProvincesOfCities,
  type Key,
  resolveFilter,
  type Selection,
} from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { canHaveLabelGaps, findLabelGaps } from '@/server/store/sums/label-gaps';
import type { TableRequest } from '@/server/store/sums/read-rows';
import { readSums, sumLoggedImpressions } from '@/server/store/sums/read-sums';
import { listDaysWithOldCredits, listOwedBelow } from '@/server/store/blacklist/history';
import { type KeyName, OWED_DAYS, type SumTable, type TimeUnit } from '@/server/store/sums/tables';
import { daysOfRange, type LogSnapshots, sumLog, timesOf } from './from-log';
import { Groups } from './groups';
import { keyOf, keysOf, plan, type Source, type Step, unitOf } from './planner';
import type { Answer, Grouping, Query, Row, TimeRange } from './query';

/** Runs work in a read transaction. */
export type Read = <T>(work: (db: Session) => Promise<T>) => Promise<T>;

/** A step's sums. Their keys are a time in `unit`, and then `by`. */
interface Part {
  measures: Measure[];
  unit: TimeUnit;
  by: readonly KeyName[];
  sums: Sums;
}

const columnOf = (key: Key | 'rule'): KeyName => (key === 'rule' ? 'rule_name' : `${key}_id`);
const isClicks = (measure: Measure): boolean => measureNamed(measure).kind === 'clicks';

export class QueryRunner {
  private readonly groups = new Map<DimensionName, Groups>();

  /** Without `snapshots`, a query that needs DuckDB throws NeedsClickLog, since no transaction may wait for that. */
  constructor(
    private readonly calendar: Calendar,
    readonly read: Read,
    private readonly snapshots?: LogSnapshots,
  ) {}

  /** With `source`, every measure is read there, whatever the planner would choose. */
  async run<M extends Measure, G extends Grouping>(query: Query<M, G>, source?: Source): Promise<Answer<M, G>> {
    const steps = source ? [{ source, measures: [...query.measures] }] : await this.plan(query);
    // The log is read first, so that the stored sums are no older than it, and know all its keys.
    const parts: Part[] = [];
    for (const { measures } of steps.filter((step) => step.source === 'log'))
      if (measures.some(isClicks)) parts.push(...(await this.sumLoggedClicks(query, measures.filter(isClicks))));
    return this.read(async (db) => {
      for (const step of steps) parts.push(...(await this.sumStored(db, query, step)));
      const total = new SumsTotal(query.by.length + 1, query.measures.length);
      for (const part of parts) total.add(await this.regroup(db, query, part));
      return {
        rows: await toRows(query, total.result()),
        incompleteDays: await this.findGaps(db, query, steps),
        isFromLog: steps.some((step) => step.source === 'log'),
      };
    });
  }

  /** What `run` would say of the days, without reading any sums. */
  async check(query: Query, source?: Source): Promise<Omit<Answer<never, never>, 'rows'>> {
    const steps = source ? [{ source, measures: [...query.measures] }] : await this.plan(query);
    const incompleteDays = await this.read((db) => this.findGaps(db, query, steps));
    return { incompleteDays, isFromLog: steps.some((step) => step.source === 'log') };
  }

  /** Holds at least the subjects of these values of a grouping. */
  name(dimension: DimensionName, values: number[]): Promise<ReadonlyMap<number, Subject>> {
    return this.read((db) => this.groupsOf(dimension).name(db, values));
  }

  groupsOf(dimension: DimensionName): Groups {
    if (!this.groups.has(dimension)) this.groups.set(dimension, new Groups(dimension));
    return this.groups.get(dimension)!;
  }

  /** The query's single clicks. They can be read until the next query of the log. */
  async openLog(query: Pick<Query, 'scope' | 'filter' | 'within' | 'range'>): Promise<LogQuery> {
    if (!this.snapshots) throw new NeedsClickLog();
    const snapshot = await this.snapshots.holding(query.range);
    const { from, to } = timesOf(this.calendar, query.range);
    const condition = conditionOf(await this.read((db) => select(db, query)));
    return { ...snapshot, clicks: `FROM clicks WHERE ${condition} AND time BETWEEN ${from} AND ${to}` };
  }

  private async plan(query: Query): Promise<Step[]> {
    const steps = plan(query);
    if (!steps.some(({ source }) => source !== 'log' && canHaveLabelGaps(source))) return steps;
    const gaps = await this.read((db) => findLabelGaps(db, query.range));
    return gaps.some(({ isWaiting }) => isWaiting) ? plan(query, (table) => !canHaveLabelGaps(table)) : steps;
  }

  private async sumLoggedClicks(query: Query, measures: Measure[]): Promise<Part[]> {
    let { range } = query;
    if (measures.join() === 'owed') {
      // Most days have nothing owed, and then the log need not be read.
      const days = await this.read((db) => this.listOwedDays(db, query));
      if (days.length === 0) return [];
      if (range.unit === 'day') range = { ...range, from: days[0]!, to: days.at(-1)! };
    }
    const log = await this.openLog({ ...query, range });
    const days = daysOfRange(this.calendar, range);
    const owedBelow = measures.includes('owed') ? await this.read((db) => listOwedBelow(db, days)) : new Map();
    const unit = unitOf(query);
    const stored = unit === 'day' && query.interval ? await this.read((db) => listDays(db, days)) : [];
    const dayStarts = stored.map(({ day }) => ({ day, start: this.calendar.startOf(day) }));
    const sums = await sumLog(log, query, measures, { dayStarts, owedBelow });
    return [{ measures, sums, unit, by: query.by.map(keyOf).map(columnOf) }];
  }

  private async sumStored(db: Session, query: Query, { source, measures }: Step): Promise<Part[]> {
    const unit = unitOf(query);
    const wanted = source === 'log' ? measures.filter((measure) => !isClicks(measure)) : measures;
    if (wanted.length === 0) return [];
    const keys = source === 'log' ? [unit, ...keysOf(query).map(columnOf)] : source.keys;
    const isByCity = !keys.includes('province_id');
    const given = await select(db, query);
    const selection = isByCity ? { ...given, province: undefined, city: await citiesOf(db, given) } : given;
    const filter = Object.fromEntries(Object.entries(selection).map(([key, ids]) => [`${key}_id`, ids]));
    const by = query.by.map((grouping) =>
      columnOf(keyOf(grouping) === 'province' && isByCity ? 'city' : keyOf(grouping)),
    );
    const request = { measures: wanted, span: this.inUnit(query.range, unit), filter, by, byTime: !!query.interval };
    const sums = await (source === 'log'
      ? sumLoggedImpressions(db, daysOfRange(this.calendar, query.range), {
          ...request,
          table: { keys, values: wanted },
        })
      : readSums(db, { ...request, table: source }));
    return [{ measures: wanted, unit, by, sums }];
  }

  private inUnit(range: TimeRange, unit: TimeUnit): TableRequest['span'] {
    if (range.unit === unit) return range;
    const { from, to } = timesOf(this.calendar, range);
    const width = unit === 'tick' ? TICK_MS : MINUTE_MS;
    return { from: Math.floor(from / width), to: Math.floor(to / width) };
  }

  /** Turns times into intervals and stored keys into groups, and gives the part a column for every measure. */
  private async regroup(db: Session, query: Query, { measures, unit, by, sums }: Part): Promise<Sums> {
    const starts = new Map<number, number>();
    const startOf = (time: number): number =>
      starts.get(time) ?? starts.set(time, this.intervalStart(query, unit, time)).get(time)!;
    const keys = [query.interval ? sums.keys[0]!.map(startOf) : sums.keys[0]!];
    for (const [index, grouping] of query.by.entries()) {
      let column = sums.keys[index + 1]!;
      if (keyOf(grouping) === 'province' && by[index] === 'city_id') {
        const provinces = await findProvincesOfCities(db);
        column = column.map((city) => provinces.get(city)!);
      }
      keys.push(grouping === 'rule' ? column : await this.groupsOf(grouping).numbersOf(db, column));
    }
    const values = query.measures.map((each) => sums.values[measures.indexOf(each)] ?? new Float64Array(sums.length));
    return { length: sums.length, keys, values };
  }

  /** A tick, or else a minute. Hours, days, weeks and months are those of the reporting time zone. */
  private intervalStart({ interval }: Query, unit: TimeUnit, time: number): number {
    const { calendar } = this;
    if (interval === 'tick') return time;
    const minute = unit === 'tick' ? minuteOf(time * TICK_MS) : time;
    if (interval === 'minute') return minute;
    if (interval === 'hour') return minute - calendar.minuteOfHour(minute * MINUTE_MS);
    const day = unit === 'day' ? time : calendar.dayOf(minute * MINUTE_MS);
    return minuteOf(calendar.startOf(interval === 'day' ? day : (interval === 'week' ? weekOf : monthOf)(day).from));
  }

  /** The days on which the query's ads have owed clicks, in order. */
  private async listOwedDays(db: Session, query: Query): Promise<number[]> {
    const { ad } = await select(db, { ...query, filter: filterOn('ad', query.filter) });
    const span = daysOfRange(this.calendar, query.range);
    const request = { table: OWED_DAYS, measures: OWED_DAYS.values, span, filter: { ad_id: ad }, by: [], byTime: true };
    const { keys, values } = await readSums(db, request);
    return [...keys[0]!].filter((_, index) => values[0]![index] !== 0);
  }

  private async findGaps(db: Session, query: Query, steps: Step[]): Promise<number[]> {
    const span = daysOfRange(this.calendar, query.range);
    const daysOf = (rows: { day: number }[]): number[] => rows.map(({ day }) => day);

    async function gapsOfTable(table: SumTable): Promise<number[]> {
      if (table.keys[0] === 'minute') return daysOf((await listDays(db, span)).filter((day) => day.minutesPruned));
      return canHaveLabelGaps(table) ? daysOf((await findLabelGaps(db, span)).filter((gap) => gap.isPruned)) : [];
    }

    const gapsOfLog = async (measure: Measure): Promise<number[]> => {
      if (!isClicks(measure)) return findPrunedImpressionDays(db, span);
      const gaps = daysOf(await findLogGaps(db, span));
      if (measure !== 'owed') return gaps;
      const pruned = daysOf((await listDays(db, span)).filter((day) => day.countersPruned));
      const unknown = new Set([...gaps, ...pruned, ...(await listDaysWithOldCredits(db, span))]);
      return unknown.size > 0 ? (await this.listOwedDays(db, query)).filter((day) => unknown.has(day)) : [];
    };

    const days: number[][] = [];
    for (const { source, measures } of steps) {
      if (source !== 'log') days.push(await gapsOfTable(source));
      else for (const measure of measures) days.push(await gapsOfLog(measure));
    }
    return [...new Set(days.flat())].sort((a, b) => a - b);
  }
}

async function select(db: Session, query: Pick<Query, 'scope' | 'filter' | 'within'>): Promise<Selection> {
  const selection = { ...(await resolveFilter(db, query.scope, query.filter)) };
  for (const [key, ids] of Object.entries(query.within ?? {}) as [Key, number[]][]) {
    const allowed = selection[key] && new Set(selection[key]);
    selection[key] = ids.filter((id) => allowed?.has(id) ?? true).sort((a, b) => a - b);
  }
  return selection;
}

async function toRows<M extends Measure, G extends Grouping>(
  query: Query<M, G>,
  { keys, values }: Sums,
): Promise<Row<M, G>[]> {
  const { by, measures, interval } = query;
  const rows: Row<M, G>[] = [];
  await forEachInTurns(keys[0]!, (time, index) => {
    if (values.every((column) => column[index] === 0)) return;
    const row: Record<string, number> = { time: time * (interval === 'tick' ? TICK_MS : MINUTE_MS) };
    for (let at = 0; at < by.length; at++) row[by[at]!] = keys[at + 1]![index]!;
    for (let at = 0; at < measures.length; at++) row[measures[at]!] = values[at]![index]!;
    rows.push(row as Row<M, G>);
  });
  return rows;
}
