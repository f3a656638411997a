// A report is one request's queries. They share its scope, its filter, its days and its clock.
import type { QueryScope } from '@/lib/access';
import type { Calendar } from '@/lib/calendar';
import { formatDay } from '@/lib/days';
import { type DimensionName, FILTER_FIELDS } from '@/lib/dimensions';
import type { Measure } from '@/lib/measures';
import { type Days, daysOfRange, type Filter, type Scope } from '@/lib/views/filter';
import type { Ad, Region, Subject } from '@/lib/views/rows';
import type { OpenOptions } from '@/server/click-log/click-log';
import type { Readers } from '@/server/click-log/log-query';
import { mapInTurns } from '@/server/columns/sliceable';
import { AppError, NeedsClickLog, TermsChanged } from '@/server/errors';
import { resolveDays } from '@/server/export/params';
import { LogSnapshots } from '@/server/query/from-log';
import type { Source } from '@/server/query/planner';
import { type Answer, type Grouping, inDays, type Query, type Row } from '@/server/query/query';
import { QueryRunner } from '@/server/query/runner';
import { resolveProvince, resolveRegion } from '@/server/regions';
import type { StoredDay } from '@/server/store/dashboard/days';
import { findAdInScope, listDaysInScope } from '@/server/store/dashboard/own-data';
import { resolveFilter } from '@/server/store/dashboard/selection';
import { adSubject, citySubject, findSubjects, provinceSubject } from '@/server/store/dashboard/subjects';
import type { Session } from '@/server/store/session';
import { findShownCurrency } from '@/server/store/terms/currency';

export interface ReportRequest {
  scope: QueryScope;
  filter: Filter;
  now: number;
  /** The store's. A report gives revenue only with it. */
  currency?: string;
}

/** A query that takes the report's scope, and by default its filter and days. */
export type Preset<M extends Measure, G extends Grouping> = Pick<Query<M, G>, 'measures'> &
  Partial<Omit<Query<M, G>, 'scope'>>;

export const CLICKS = ['counted', 'filtered'] as const;

const ATTEMPTS = 3;

export function daysOf({ range, from, to }: Filter, today: number): Days {
  if (range === undefined) return resolveDays({ from, to }, today);
  if (from ?? to) throw new AppError('bad_request', 'Give either "range", or "from" and "to".');
  return daysOfRange(range, today);
}

export class Report {
  readonly scope: QueryScope;
  readonly now: number;
  readonly today: number;
  readonly days: Days;
  /** Only its filters by dimension. */
  readonly filter: Filter;
  /** The days that an answer said were incomplete, by what they lack. */
  readonly lacking = { clickLog: new Set<number>(), minutes: new Set<number>() };

  constructor(
    readonly calendar: Calendar,
    private readonly request: ReportRequest,
    readonly runner: QueryRunner,
  ) {
    this.scope = request.scope;
    this.now = request.now;
    this.today = calendar.dayOf(request.now);
    this.days = daysOf(request.filter, this.today);
    this.filter = Object.fromEntries(FILTER_FIELDS.map((field) => [field, request.filter[field]]));
  }

  /** All its queries see one committed moment. One that needs DuckDB throws NeedsClickLog. */
  static in(db: Session, calendar: Calendar, request: ReportRequest): Report {
    return new Report(calendar, request, new QueryRunner(calendar, (work) => work(db)));
  }

  get includesToday(): boolean {
    return this.days.from <= this.today && this.today <= this.days.to;
  }

  /** Undefined where the report gives no revenue. That needs no price, so it may be set where `currency` is null. */
  get revenueCurrency(): string | undefined {
    return this.scope.seesMoney ? this.request.currency : undefined;
  }

  query<M extends Measure, G extends Grouping = never>(preset: Preset<M, G>): Query<M, G> {
    return { by: [], filter: this.filter, range: inDays(this.days), ...preset, scope: this.scope };
  }

  async answer<M extends Measure, G extends Grouping = never>(
    preset: Preset<M, G>,
    source?: Source,
  ): Promise<Answer<M, G>> {
    const query = this.query(preset);
    const answer = await this.runner.run(query, source);
    const isOfMinutes =
      !answer.isFromLog && (query.range.unit !== 'day' || ['minute', 'hour'].includes(query.interval!));
    for (const day of answer.incompleteDays) this.lacking[isOfMinutes ? 'minutes' : 'clickLog'].add(day);
    return answer;
  }

  async sum<M extends Measure, G extends Grouping = never>(preset: Preset<M, G>): Promise<Row<M, G>[]> {
    return (await this.answer(preset)).rows;
  }

  /** Null in place of figures that may be too low. */
  async sumIfComplete<M extends Measure, G extends Grouping = never>(
    preset: Preset<M, G>,
  ): Promise<Row<M, G>[] | null> {
    const query = this.query(preset);
    if ((await this.runner.check(query)).incompleteDays.length > 0) return null;
    const { rows, incompleteDays } = await this.runner.run(query);
    return incompleteDays.length > 0 ? null : rows;
  }

  /** Holds at least the subjects of these values. An ad's advertiser is the one that is asked about, or that of `day`. */
  async name(
    dimension: DimensionName,
    values: number[],
    day: number = Math.min(this.days.to, this.today),
  ): Promise<ReadonlyMap<number, Subject>> {
    const subjects = await this.runner.name(dimension, values);
    if (dimension !== 'ad') return subjects;
    const terms = await this.runner.terms();
    if (terms.version === '') return subjects;
    const asked = this.scope.advertiser ?? this.filter.advertiser;
    const entries = await mapInTurns(values, (value): [number, Subject] => {
      const ad = subjects.get(value)!.ad!;
      return [value, adSubject({ ...ad, advertiser: asked ?? terms.advertiserOf(value, day, ad.advertiser) })];
    });
    return new Map(entries);
  }

  /** Null where the report shows no money. */
  currency(): Promise<string | null> {
    return this.runner.read((db) => findShownCurrency(db, this.scope));
  }

  /** The days that have clicks, oldest first. */
  storedDays(days: Days = this.days): Promise<StoredDay[]> {
    return this.runner.read((db) => listDaysInScope(db, this.scope, days));
  }

  /** Call it after the queries, since it names the days that they found incomplete. */
  async describe(days: Days = this.days): Promise<Scope> {
    const { province, city, adId } = this.filter;
    const stored = await this.storedDays(days);
    return this.runner.read(async (db) => ({
      from: formatDay(days.from),
      to: formatDay(days.to),
      province: province === undefined ? null : provinceSubject(resolveProvince(province)).province,
      city: city === undefined ? null : await this.cityOf(db, city),
      ad: adId === undefined ? null : await this.adOf(db, adId),
      countersPruned: prunedDates(stored, 'countersPruned'),
      minutesPruned: prunedDates(stored, 'minutesPruned'),
      logIncomplete: datesWithin(this.lacking.clickLog, days),
    }));
  }

  private async adOf(db: Session, adId: string): Promise<Ad> {
    const { name, advertiser, adType } = (await findAdInScope(db, this.scope, this.today, adId)) ?? unlistedAd(adId);
    return { adId, name, advertiser, adType };
  }

  private async cityOf(db: Session, given: string): Promise<Region> {
    const { city: ids } = await resolveFilter(db, this.scope, this.filter);
    // Which cities of that name the store has seen depends on other advertisers' clicks.
    const matches = this.scope.advertiser === null ? [...(await findSubjects(db, 'city', ids)).values()] : [];
    if (matches.length === 1) return matches[0]!.city!;
    const { province, city } = resolveRegion(this.filter.province ?? '', given);
    return citySubject(province, city).city!;
  }
}

/**
 * Runs a request's work in one transaction. If that turns out to need the click log, it is run again with a short
 * transaction for each query. Later work then starts that way too, and reads the same snapshot of the log.
 */
export class Reports {
  private readonly snapshots: LogSnapshots;

  constructor(
    private readonly readers: Readers,
    private readonly request: ReportRequest,
    options: OpenOptions,
    private needsLog: boolean = false,
  ) {
    this.snapshots = new LogSnapshots(readers.clickLog, readers.store.calendar, options);
  }

  async run<T>(work: (report: Report) => Promise<T>): Promise<T> {
    const { store } = this.readers;
    const { calendar, currency } = store;
    const request = { ...this.request, currency };
    try {
      if (!this.needsLog) return await store.read((db) => work(Report.in(db, calendar, request)));
    } catch (error) {
      if (!(error instanceof NeedsClickLog)) throw error;
    }
    this.needsLog = true;
    for (let attempt = 1; ; attempt++) {
      this.snapshots.renew();
      const runner = new QueryRunner(calendar, (read) => store.read(read), this.snapshots);
      try {
        return await work(new Report(calendar, request, runner));
      } catch (error) {
        if (!(error instanceof TermsChanged) || attempt === ATTEMPTS) throw error;
      }
    }
  }

  /** Otherwise the snapshot is kept until the signal aborts. */
  runOnce<T>(work: (report: Report) => Promise<T>): Promise<T> {
    return this.run(work).finally(() => this.snapshots.close());
  }
}

export function unlistedAd(adId: string): Ad {
  return { adId, name: null, advertiser: null, adType: null };
}

export function prunedDates(stored: StoredDay[], detail: 'countersPruned' | 'minutesPruned'): string[] {
  return stored.filter((day) => day[detail]).map(({ day }) => formatDay(day));
}

export function datesWithin(days: Iterable<number>, { from, to }: Days): string[] {
  return [...new Set(days)]
    .filter((day) => day >= from && day <= to)
    .sort((a, b) => a - b)
    .map(formatDay);
}
