// Each hour has a position, as a Kafka partition has: how far into it clicks are stored. So a restart, or a second
// demo on the same store, fills what is missing and doubles nothing. The orders that follow an hour's clicks take days
// to come, and have a position of their own.
import { setTimeout as sleep } from 'node:timers/promises';
import { HOUR_MS } from '@/lib/days';
import { ClickReader } from '@/server/input/click-reader';
import { PARAMETER_NAMES } from '@/server/input/options';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import type { Submission } from '@/server/pipeline/submission';
import type { Runtime } from '@/server/runtime';
import { getPositions, type Position } from '@/server/store/batch/positions';
import { requestScan } from '@/server/store/suspects/scans';
import { impressionsPerClick } from './audience';
import { LONGEST_DELAY_MS, type Order } from './orders';
import { type Hour, scriptHour } from './script';

const PREFIX = 'demo:hour:';
const ORDERS = ':orders';
/** Enough to compare the last 30 days with the 30 before. */
export const HISTORY_HOURS = 61 * 24;
const FIRST_SCAN_HOURS = 4 * 24;
/** Small batches with pauses between them leave room for the pages. */
const HISTORY_BATCH_LINES = 5000;
const HISTORY_PAUSE_MS = 25;

type Batch = Submission & Required<Pick<Submission, 'moves' | 'impressions' | 'skipped' | 'conversions'>>;

export class DemoTraffic {
  private readonly reader: ClickReader;
  private positions: Map<string, Position> | undefined;
  private current: { hour: number; script: Hour } | undefined;
  /** Of the hours whose orders are still coming. */
  private readonly orders = new Map<number, Order[]>();

  constructor(private readonly runtime: Runtime) {
    this.reader = new ClickReader({ timeZone: runtime.settings.TIME_ZONE, names: PARAMETER_NAMES });
  }

  /**
   * Stores one batch of what is missing up to `now`, the newest first, and resolves to whether more is missing. Since
   * every batch begins at `now`, live traffic flows while the history is being filled.
   */
  async advance(now: number, hours: number = HISTORY_HOURS): Promise<boolean> {
    const { store, pipeline } = this.runtime;
    const positions = this.positions ?? (await store.read((db) => getPositions(db, PREFIX)));
    const batch: Batch = {
      source: 'simulator',
      clicks: [],
      rejections: [],
      impressions: new ImpressionCounts(),
      skipped: 0,
      conversions: [],
      moves: [],
    };
    const newest = Math.floor(now / HOUR_MS);
    let hour = newest;
    for (; hour > newest - hours && batch.clicks.length + batch.conversions.length < HISTORY_BATCH_LINES; hour--) {
      this.addHour(batch, hour, positions.get(PREFIX + hour) ?? null, now);
      this.addOrders(batch, hour, positions.get(PREFIX + hour + ORDERS) ?? null, now);
    }
    if (batch.clicks.length + batch.rejections.length + batch.conversions.length === 0) return false;
    // Unless the batch is known to be committed, the store is asked again where things stand.
    this.positions = undefined;
    if ((await pipeline.submit(batch)).status !== 'committed') return true;
    for (const { source, to } of batch.moves) positions.set(source, to);
    this.positions = positions;
    return hour > newest - hours;
  }

  /** It asks for a scan once the latest days are in, and again when all are, so that there are suspects to look at. */
  async catchUp(signal: AbortSignal): Promise<void> {
    for (const hours of [FIRST_SCAN_HOURS, HISTORY_HOURS]) {
      let batches = 0;
      for (; !signal.aborted && (await this.advance(Date.now(), hours)); batches++) await sleep(HISTORY_PAUSE_MS);
      if (batches > 0) await this.runtime.store.write((db) => requestScan(db, null));
    }
  }

  private addHour(batch: Batch, hour: number, position: Position | null, now: number): void {
    const from = position?.offset ?? hour * HOUR_MS;
    const to = Math.min(now, (hour + 1) * HOUR_MS);
    if (from >= to) return;
    const script = this.scriptOf(hour, now);
    const isDue = ({ time }: { time: number }): boolean => time >= from && time < to;
    for (const click of script.clicks.filter(isDue)) {
      batch.clicks.push(click);
      batch.impressions.add(click, impressionsPerClick(click));
    }
    for (const { text } of script.badLines.filter(isDue)) this.reader.read(Buffer.from(text), batch, 'demo');
    batch.moves.push({ source: PREFIX + hour, from: position, to: { offset: to, proof: '' } });
  }

  private addOrders(batch: Batch, hour: number, position: Position | null, now: number): void {
    const last = (hour + 1) * HOUR_MS + LONGEST_DELAY_MS;
    const [from, to] = [position?.offset ?? hour * HOUR_MS, Math.min(now, last)];
    if (from >= to) return void this.orders.delete(hour);
    const orders = this.orders.get(hour) ?? this.scriptOf(hour, now).orders;
    const due = orders.filter(({ sentAt }) => sentAt >= from && sentAt < to);
    if (due.length === 0 && to < last) return;
    batch.conversions.push(...due.map(({ conversion }) => conversion));
    batch.moves.push({ source: PREFIX + hour + ORDERS, from: position, to: { offset: to, proof: '' } });
  }

  private scriptOf(hour: number, now: number): Hour {
    if (this.current?.hour === hour) return this.current.script;
    const script = scriptHour(this.runtime.store.calendar, hour);
    this.orders.set(hour, script.orders);
    if (hour === Math.floor(now / HOUR_MS)) this.current = { hour, script };
    return script;
  }
}
