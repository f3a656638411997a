import { EventEmitter } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Calendar } from '@/lib/calendar';
import { StoreUnavailable } from '@/server/errors';
import type { Settings } from '@/server/settings';
import { appendBatch } from './batch/batch-log';
import { checkControl, createControl, lockControl } from './control';
import type { Engine } from './engines/engine';
import { causeOf, classify, isDiskFailure } from './engines/failures';
import { Session } from './session';
import { checkCurrency } from './terms/terms';

const CONFLICT_ATTEMPTS = 8;

export type StoreSettings = Pick<
  Settings,
  | 'DATA_DIR'
  | 'DATABASE_URL'
  | 'TIME_ZONE'
  | 'CURRENCY'
  | 'DAILY_CLICK_CAP'
  | 'RETENTION_CLICK_DAYS'
  | 'ATTRIBUTION_DAYS'
>;

/** This process, in the batch log and on the pipeline page. */
export const INSTANCE_NAME = `${hostname().slice(0, 100)}:${process.pid}`;

/**
 * The database, as transactions. It connects on first use and again after an outage; meanwhile every call throws
 * StoreUnavailable. Never start a transaction from within another: on SQLite it would wait for ever.
 */
export class Store {
  /**
   * `commit`: this process added to the batch log. Other writers are found by reading the log.
   * `change`: that commit was one of `change`.
   * `longTail`: that commit left so much of the click log unfolded that reads are slower until the next fold.
   * `diskFailure`: the database's disk did not take one of this process's writes.
   */
  readonly events = new EventEmitter<{ commit: []; change: []; longTail: []; diskFailure: [] }>();
  readonly calendar: Calendar;
  private opening: Promise<void> | undefined;

  private constructor(
    private readonly engine: Engine,
    private readonly settings: StoreSettings,
    private readonly isForRestore: boolean,
  ) {
    this.calendar = new Calendar(settings.TIME_ZONE);
  }

  /** Loads only the engine that is needed, and does not connect yet. Only a restore may open a half-restored store. */
  static async create(settings: StoreSettings, { isForRestore = false } = {}): Promise<Store> {
    const engine = settings.DATABASE_URL
      ? (await import('./engines/mysql')).mysqlEngine(settings.DATABASE_URL)
      : (await import('./engines/sqlite')).sqliteEngine(settings.DATA_DIR);
    return new Store(engine, settings, isForRestore);
  }

  get currency(): string {
    return this.settings.CURRENCY;
  }

  /** False when a click is deleted from the log as soon as it is folded. */
  get keepsClicks(): boolean {
    return this.settings.RETENTION_CLICK_DAYS > 0;
  }

  /** The window of a conversion that is received now. */
  get attributionDays(): number {
    return this.settings.ATTRIBUTION_DAYS;
  }

  /** Connects, migrates and checks the time zone and the currency, unless that is done. */
  open(): Promise<void> {
    this.opening ??= this.prepare().catch((error: unknown) => {
      this.opening = undefined;
      throw this.explain(error);
    });
    return this.opening;
  }

  /** All the queries of one call see the same committed moment. */
  async read<T>(work: (db: Session) => Promise<T>): Promise<T> {
    await this.open();
    try {
      return await this.engine.read((models) => work(new Session(models, this.engine.dialect)));
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** One transaction. After a deadlock the work is run again, so it must have no effects outside `db`. */
  async write<T>(work: (db: Session, attempt: number) => Promise<T>): Promise<T> {
    await this.open();
    try {
      return await this.transact(work);
    } catch (error) {
      if (isDiskFailure(error)) this.events.emit('diskFailure');
      throw this.explain(error);
    }
  }

  /** A write that falls between batches and that live pages must show: a block, a rule, the catalogue. */
  async change<T>(work: (db: Session) => Promise<T>): Promise<T> {
    const result = await this.write(async (db) => {
      const startedAt = performance.now();
      await lockControl(db);
      const value = await work(db);
      await appendBatch(db, { source: 'change', instance: INSTANCE_NAME, startedAt });
      return value;
    });
    this.events.emit('change');
    this.events.emit('commit');
    return result;
  }

  /** Whether the database answers reads and refuses writes, as it does during a failover. */
  async isReadOnly(db: Session): Promise<boolean> {
    return (await this.engine.isReadOnly?.(db.models)) ?? false;
  }

  /** False when that cannot be seen from here, as on MySQL. */
  async isDiskFull(): Promise<boolean> {
    return (await this.engine.isDiskFull?.()) ?? false;
  }

  /** Makes again the views that broke when the account that made them was dropped. */
  async repairViews(): Promise<void> {
    await this.open();
    await this.engine.repairViews?.().catch((error: unknown) => Promise.reject(this.explain(error)));
  }

  async close(): Promise<void> {
    await this.opening?.catch(() => {});
    await this.engine.close();
  }

  private async prepare(): Promise<void> {
    await this.engine.prepare();
    const { dialect, location } = this.engine;
    const check = async (db: Session): Promise<boolean> => {
      const exists = await checkControl(db, this.settings.TIME_ZONE, location, this.isForRestore);
      if (exists && !this.isForRestore) await checkCurrency(db, this.currency);
      return exists;
    };
    if (await this.engine.read((models) => check(new Session(models, dialect)))) return;
    await this.transact(async (db) => {
      await createControl(db, this.settings.TIME_ZONE, this.settings.DAILY_CLICK_CAP);
      await check(db);
    });
  }

  private async transact<T>(work: (db: Session, attempt: number) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.engine.write((models) => work(new Session(models, this.engine.dialect), attempt));
      } catch (error) {
        if (classify(error) !== 'conflict' || attempt === CONFLICT_ATTEMPTS) throw error;
        await sleep(Math.random() * 10 * attempt);
      }
    }
  }

  private explain(error: unknown): unknown {
    if (classify(error) === 'other') return error;
    // A pool only says that it timed out. Opening again fails faster, and with the real cause.
    this.opening = undefined;
    return new StoreUnavailable(`${this.engine.location} is not available (${causeOf(error)}).`, error);
  }
}
