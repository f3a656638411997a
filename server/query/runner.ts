// Runs the steps of a query's plan, and puts their sums together as rows.
import type { Calendar } from '@/lib/calendar';
import { MINUTE_MS, minuteOf, monthOf, TICK_MS, weekOf } from '@/lib/days';
import type { DimensionName } from '@/lib/dimensions';
import { isClicks, isOfCosts, isOwed, type Measure } from '@/lib/measures';
import type { Subject } from '@/lib/views/rows';
import { conditionOf, type LogQuery } from '@/server/click-log/log-query';
import { forEachInTurns } from '@/server/columns/sliceable';
import { isExact, type Sums, SumsTotal } from '@/server/columns/sums';
import { AppError, NeedsClickLog, Refusal, TermsChanged } from '@/server/errors';
import { sumConversions } from '@/server/store/conversions/sums';
import { listPrunedDays, sumOwedCostsOfDays } from '@/server/store/costs/owed-costs';
import { listDays } from '@/server/store/dashboard/days';
import {
  citiesOf,
  type DatedSelection,
  findProvincesOfCities,
  type Key,
  selectByDays,
} from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { canHaveLabelGaps, findLabelGaps } from '@/server/store/sums/label-gaps';
import type { TableRequest } from '@/server/store/sums/read-rows';
import { readSums, sumLoggedImpressions } from '@/server/store/sums/read-sums';
import { listOwedBelow } from '@/server/store/blacklist/history';
import type { Span } from '@/server/store/sums/request';
import type { KeyName, TimeUnit } from '@/server/store/sums/tables';
import { cutDays, type TermsBook } from '@/server/store/terms/book';
import { loadTerms } from '@/server/store/terms/terms';
import { daysOfRange, type LogSnapshots, sumLog, timesOf } from './from-log';
import { findGaps, listDaysWith } from './gaps';
import { Groups } from './groups';
import { isKeptWhenPruned, keyOf, keysOf, plan, type Source, type Step, unitOf } from './planner';
import { type Answer, type Grouping, inDays, narrow, type Query, type Row, type TimeRange } from './query';

/** Runs work in a read transaction. */
export type Read = <T>(work: (db: Session) => Promise<T>) => Promise<T>;

/** A step's sums. Their keys are a time in `unit`, and then `by`. */
interface Part {
  measures: Measure[];
  unit: TimeUnit;
  by: readonly KeyName[];
  sums: Sums;
  /** The terms of this day hold for all of it. */
  day: number;
}

type Selecting = Pick<Query, 'scope' | 'filter' | 'within' | 'range'>;

const columnOf = (key: Key | 'rule'): KeyName => (key === 'rule' ? 'rule_name' : `${key}_id`);

export class QueryRunner {
  private readonly groups = new Map<DimensionName, Groups>();
  private book: TermsBook | undefined;
  private bookReadIn: Session | undefined;

  /**
   * Without `snapshots`, a query that needs DuckDB throws NeedsClickLog, since no transaction may wait for that. Billing
   * must see one moment, so with `scansCosts` the owed costs are read from the log's rows instead, which is slower.
   */
  constructor(
    readonly calendar: Calendar,
    readonly read: Read,
    private readonly snapshots?: LogSnapshots,
    private readonly scansCosts: boolean = false,
  ) {}

  /** With `source`, every measure is read there, whatever the planner would choose. */
  async run<M extends Measure, G extends Grouping>(query: Query<M, G>, source?: Source): Promise<Answer<M, G>> {
    const steps = source ? [{ source, measures: [...query.measures] }] : await this.plan(query);
    // The log is read first, so that the stored sums are no older than it, and know all its keys.
    const parts: Part[] = [];
    for (const { measures } of steps.filter((step) => step.source === 'log')) {
      const kept = measures.filter((measure) => isKeptWhenPruned(query, measure));
      const logged = measures.filter((measure) => isClicks(measure) && !kept.includes(measure));
      if (kept.length > 0) parts.push(...(await this.sumOwedCosts(query, kept)));
      if (logged.length === 0) continue;
      // Most days have nothing owed and no costs, and then the log need not be read.
      const days = await this.read((db) => listDaysWith(db, this.calendar, query, logged));
      parts.push(...(await this.sumLoggedClicks(query, logged, days)));
    }
    return this.read(async (db) => {
      for (const days of await this.cutByTerms(db, query))
        for (const step of steps) parts.push(...(await this.sumStored(db, query, step, days)));
      const total = new SumsTotal(query.by.length + 1, query.measures.length);
      for (const part of parts) total.add(await this.regroup(db, query, part));
      const sums = total.result();
      if (query.measures.some(isOfCosts) && !isExact(sums)) throw tooMuchCost();
      return {
        rows: await toRows(query, sums),
        incompleteDays: await findGaps(db, this.calendar, query, steps),
        isFromLog: steps.some((step) => step.source === 'log'),
      };
    });
  }

  /** What `run` would say of the days, without reading any sums. */
  async check(query: Query, source?: Source): Promise<Omit<Answer<never, never>, 'rows'>> {
    const steps = source ? [{ source, measures: [...query.measures] }] : await this.plan(query);
    const incompleteDays = await this.read((db) => findGaps(db, this.calendar, query, steps));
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

  /** The terms that all of the report's answers follow. */
  terms(): Promise<TermsBook> {
    return this.book ? Promise.resolve(this.book) : this.read((db) => this.termsIn(db));
  }

  /** The query's days, in parts within which no ad changes the advertiser or the price that the query asks about. */
  async cutByTerms(db: Session, query: Query): Promise<DatedSelection[]> {
    const parts = await this.select(db, query);
    const changing = query.by.filter((grouping) => grouping === 'advertiser' || grouping === 'price');
    if (changing.length === 0) return parts;
    const terms = await this.termsIn(db);
    return parts.flatMap(({ selection, ...days }) => {
      const starts = changing.flatMap((what) => terms.changeDays(what, selection.ad));
      return cutDays(days, starts).map((some) => ({ ...some, selection }));
    });
  }

  /** The numbers of a grouping's values for these stored keys, on a day. */
  async numbersOf(db: Session, grouping: Grouping, keys: Int32Array, day: number): Promise<Int32Array> {
    if (grouping === 'rule') return keys;
    if (grouping !== 'price' && grouping !== 'advertiser') return this.groupsOf(grouping).numbersOf(db, keys);
    const terms = await this.termsIn(db);
    if (grouping === 'price') return keys.map((ad) => terms.priceNumberOf(ad, day));
    return this.groupsOf(grouping).numbersOf(db, keys, (ad) => terms.advertiserOf(ad, day, null));
  }

  /** The query's single clicks. They can be read until the next query of the log. */
  async openLog(query: Selecting): Promise<LogQuery> {
    if (!this.snapshots) throw new NeedsClickLog();
    const snapshot = await this.snapshots.holding(query.range);
    const { from, to } = timesOf(this.calendar, query.range);
    const condition = conditionOf(this.calendar, await this.read((db) => this.select(db, query)));
    return { ...snapshot, clicks: `FROM clicks WHERE ${condition} AND time BETWEEN ${from} AND ${to}` };
  }

  /** A report that takes several transactions would otherwise mix two versions of the terms. */
  private async termsIn(db: Session): Promise<TermsBook> {
    if (this.book && db === this.bookReadIn) return this.book;
    const book = await loadTerms(db);
    if (this.book && this.book.version !== book.version) throw new TermsChanged();
    [this.book, this.bookReadIn] = [book, db];
    return book;
  }

  private async select(db: Session, query: Selecting): Promise<DatedSelection[]> {
    if ((query.scope.advertiser ?? query.filter.advertiser) !== undefined) await this.termsIn(db);
    const parts = await selectByDays(db, query.scope, query.filter, daysOfRange(this.calendar, query.range));
    return parts.map((part) => ({ ...part, selection: narrow(part.selection, query.within) }));
  }

  private async plan(query: Query): Promise<Step[]> {
    const steps = plan(query);
    if (!steps.some(({ source }) => typeof source !== 'string' && canHaveLabelGaps(source))) return steps;
    const gaps = await this.read((db) => findLabelGaps(db, query.range));
    return gaps.some(({ isWaiting }) => isWaiting) ? plan(query, (table) => !canHaveLabelGaps(table)) : steps;
  }

  /** From the log for the days that are whole, and as they were stored for the pruned ones. */
  private async sumOwedCosts(query: Query, measures: Measure[]): Promise<Part[]> {
    const days = (await this.read((db) => listDaysWith(db, this.calendar, query, measures)))!;
    if (days.length === 0) return [];
    const listPruned = async (): Promise<number[]> =>
      (await this.read((db) => listPrunedDays(db, query.range))).filter((day) => days.includes(day));
    const pruned = await listPruned();
    const whole = days.filter((day) => !pruned.includes(day));
    const parts = this.scansCosts ? [] : await this.sumLoggedClicks(query, measures, whole, pruned);
    if (whole.length > 0 && (await listPruned()).length > pruned.length) return this.sumOwedCosts(query, measures);
    const stored = { pruned, whole: this.scansCosts ? whole : [] };
    if (pruned.length + stored.whole.length === 0) return parts;
    await this.read(async (db) => {
      for (const { selection, ...span } of await this.cutByTerms(db, query)) {
        const by = query.by.length > 0 ? (['ad_id'] as const) : [];
        const request = { measures, span, filter: { ad_id: selection.ad }, by, byTime: !!query.interval };
        const sums = await sumOwedCostsOfDays(db, this.calendar, stored, request);
        parts.push({ measures, unit: 'day', by, sums, day: span.from });
      }
    });
    return parts;
  }

  /** The measures are 0 on all days but `wanted`. The days `leftOut` are not read. */
  private async sumLoggedClicks(
    query: Query,
    measures: Measure[],
    wanted: number[] | undefined,
    leftOut: number[] = [],
  ): Promise<Part[]> {
    if (wanted?.length === 0) return [];
    const range = wanted && query.range.unit === 'day' ? inDays({ from: wanted[0]!, to: wanted.at(-1)! }) : query.range;
    const log = await this.openLog({ ...query, range });
    const days = daysOfRange(this.calendar, range);
    const owedBelow = measures.some(isOwed) ? await this.read((db) => listOwedBelow(db, days)) : new Map();
    const unit = unitOf(query);
    const stored = unit === 'day' && query.interval ? await this.read((db) => listDays(db, days)) : [];
    const dayStarts = stored.map(({ day }) => ({ day, start: this.calendar.startOf(day) }));
    const during = (some: Span): string => {
      const { from, to } = timesOf(this.calendar, inDays(some));
      return `time BETWEEN ${from} AND ${to}`;
    };
    const parts: Part[] = [];
    for (const some of await this.read((db) => this.cutByTerms(db, { ...query, range }))) {
      const others = leftOut.filter((day) => day >= some.from && day <= some.to).map((day) => ({ from: day, to: day }));
      const clicks = [log.clicks, during(some), ...others.map((day) => `NOT ${during(day)}`)].join(' AND ');
      const sums = await sumLog({ ...log, clicks }, query, measures, { dayStarts, owedBelow });
      parts.push({ measures, sums, unit, by: query.by.map(keyOf).map(columnOf), day: some.from });
    }
    return parts;
  }

  private async sumStored(
    db: Session,
    query: Query,
    { source, measures }: Step,
    { selection: given, ...days }: DatedSelection,
  ): Promise<Part[]> {
    const unit = unitOf(query);
    const wanted = source === 'log' ? measures.filter((measure) => !isClicks(measure)) : measures;
    if (wanted.length === 0) return [];
    if (source === 'conversions') return [await this.sumConverted(db, query, measures, { ...days, selection: given })];
    const keys = source === 'log' ? [unit, ...keysOf(query).map(columnOf)] : source.keys;
    const isByCity = !keys.includes('province_id');
    const selection = isByCity ? { ...given, province: undefined, city: await citiesOf(db, given) } : given;
    const filter = Object.fromEntries(Object.entries(selection).map(([key, ids]) => [`${key}_id`, ids]));
    const by = [...new Set(query.by.map(keyOf).map((key) => columnOf(key === 'province' && isByCity ? 'city' : key)))];
    const [whole, part] = [this.inUnit(query.range, unit), this.inUnit(inDays(days), unit)];
    const span = { from: Math.max(whole.from, part.from), to: Math.min(whole.to, part.to) };
    const request = { measures: wanted, span, filter, by, byTime: !!query.interval };
    const sums = await (source === 'log'
      ? sumLoggedImpressions(db, days, { ...request, table: { keys, values: wanted } })
      : readSums(db, { ...request, table: source }));
    return [{ measures: wanted, unit, by, sums, day: days.from }];
  }

  private async sumConverted(db: Session, query: Query, measures: Measure[], dated: DatedSelection): Promise<Part> {
    const { selection, ...days } = dated;
    const [unit, by] = [unitOf(query), [...new Set(query.by.map(keyOf).map(columnOf))]];
    const span = this.inUnit(query.range, unit);
    const sums = await sumConversions(db, { measures, unit, span, days, selection, by, byTime: !!query.interval });
    return { measures, unit, by, sums, day: days.from };
  }

  private inUnit(range: TimeRange, unit: TimeUnit): TableRequest['span'] {
    if (range.unit === unit) return range;
    const { from, to } = timesOf(this.calendar, range);
    const width = unit === 'tick' ? TICK_MS : MINUTE_MS;
    return { from: Math.floor(from / width), to: Math.floor(to / width) };
  }

  /** Turns times into intervals and stored keys into groups, and gives the part a column for every measure. */
  private async regroup(db: Session, query: Query, { measures, unit, by, sums, day }: Part): Promise<Sums> {
    const starts = new Map<number, number>();
    const startOf = (time: number): number =>
      starts.get(time) ?? starts.set(time, this.intervalStart(query, unit, time)).get(time)!;
    const keys = [query.interval ? sums.keys[0]!.map(startOf) : sums.keys[0]!];
    for (const grouping of query.by) {
      const index = by.indexOf(columnOf(keyOf(grouping)));
      let column = sums.keys[(index < 0 ? by.indexOf('city_id') : index) + 1]!;
      if (index < 0) {
        const provinces = await findProvincesOfCities(db);
        column = column.map((city) => provinces.get(city)!);
      }
      keys.push(await this.numbersOf(db, grouping, column, day));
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
}

function tooMuchCost(): AppError {
  const fix = 'ask for fewer days or ads, and check the cost unit that the clicks were read with';
  return new AppError(
    'amount_too_large',
    `Costs add up to more than 9,000,000,000, which cannot be exact; ${fix}.`,
    422,
  );
}

async function toRows<M extends Measure, G extends Grouping>(
  query: Query<M, G>,
  { keys, values }: Sums,
): Promise<Row<M, G>[]> {
  const { by, measures, interval } = query;
  const rows: Row<M, G>[] = [];
  const revenue = values[measures.indexOf('revenue' as M)];
  await forEachInTurns(keys[0]!, (time, index) => {
    if (values.every((column) => column[index] === 0)) return;
    if (revenue && !Number.isSafeInteger(revenue[index])) throw tooMuchRevenue();
    const row: Record<string, number> = { time: time * (interval === 'tick' ? TICK_MS : MINUTE_MS) };
    for (let at = 0; at < by.length; at++) row[by[at]!] = keys[at + 1]![index]!;
    for (let at = 0; at < measures.length; at++) row[measures[at]!] = values[at]![index]!;
    rows.push(row as Row<M, G>);
  });
  return rows;
}

function tooMuchRevenue(): Refusal {
  const sentence = {
    en: 'The revenue is over 9 billion, which is more than can be added exactly. Choose fewer days, or add a filter.',
    zh: '转化金额超过 90 亿，无法精确求和。请缩短日期范围，或添加筛选条件。',
  };
  return new Refusal('too_much_revenue', sentence, 422);
}
