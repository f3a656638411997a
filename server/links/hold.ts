// A visitor is redirected before the click is stored. Meanwhile its record waits here, in the order of arrival.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '@/lib/days';
import type { LinkDrops } from '@/lib/schemas/pipeline';
import { messageOf } from '@/server/errors';
import type { LinkEvent } from '@/server/input/link-record';
import { scaled } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { saveDrops } from '@/server/store/links/links';
import { save, takeSaved } from './saved-files';

const RETRY_MS = scaled(1000);
/** At a stop, what is not stored by then is written to DATA_DIR. */
const STOP_MS = 3000;
const SAVED_PREFIX = 'held-';

/** Once it has been sent its records never change, so that a second try can be recognised. */
export interface HeldBatch<Proof = unknown> {
  records: string[];
  clicks: number;
  characters: number;
  /** What the sink recognises it by. It is saved with the batch at a stop. */
  proof?: Proof;
}

export interface Sink<Proof = unknown> {
  batchCharacters: number;
  /** Between two batches that are not full. */
  pauseMs: number;
  /** Stores the batch once, however often it is called with it. */
  store(batch: HeldBatch<Proof>): Promise<void>;
  close?(): void;
}

interface Saved {
  batches: HeldBatch[];
  /** By run. */
  drops: [string, LinkDrops][];
}

export class Hold {
  readonly held = { click: 0, impression: 0 };
  /** Since this process started. */
  readonly dropped: LinkDrops = { clicks: 0, impressions: 0, lastAt: null };
  private readonly run = randomUUID();
  private readonly unreported = new Map<string, LinkDrops>();
  private readonly batches: HeldBatch[] = [];
  /** The last batch, while it may still grow. */
  private growing: HeldBatch | undefined;
  private sending: Promise<void> | undefined;
  private isClosed = false;
  private readonly folder: string;

  constructor(
    private readonly runtime: Runtime,
    private readonly sink: Sink,
  ) {
    this.folder = join(runtime.settings.DATA_DIR, 'links');
  }

  get waiting(): number {
    return this.held.click + this.held.impression;
  }

  /** Takes over what an earlier run left. */
  async open(): Promise<void> {
    for (const { batches, drops } of await takeSaved<Saved>(this.folder, SAVED_PREFIX, this.runtime.log)) {
      for (const [run, totals] of drops) this.unreported.set(run, totals);
      for (const batch of batches) {
        this.count(batch, 1);
        this.batches.push(batch);
      }
    }
    if (this.batches.length > 0) this.sending ??= this.send();
  }

  /** Clicks and impressions each have their own room, so that a flood of impressions costs no click. */
  add(event: LinkEvent['event'], record: string): void {
    if (this.held[event] >= this.runtime.settings.LINK_HOLD) return this.drop(event);
    if (!this.growing || this.growing.characters >= this.sink.batchCharacters)
      this.batches.push((this.growing = { records: [], clicks: 0, characters: 0 }));
    this.growing.records.push(record);
    this.growing.characters += record.length;
    if (event === 'click') this.growing.clicks++;
    this.held[event]++;
    this.sending ??= this.send();
  }

  /** Tells the store what was dropped, so that the pipeline page shows it. */
  async reportDrops(): Promise<void> {
    for (const [run, totals] of this.unreported) {
      await this.runtime.store.write((db) => saveDrops(db, run, totals));
      if (this.unreported.get(run) === totals) this.unreported.delete(run);
    }
  }

  async close(): Promise<void> {
    const finished = Promise.all([this.sending, this.reportDrops().catch(() => {})]);
    await Promise.race([finished, sleep(STOP_MS, undefined, { ref: false })]);
    this.isClosed = true;
    this.sink.close?.();
    if (this.batches.length + this.unreported.size === 0) return;
    const { log } = this.runtime;
    const what = `${this.held.click} clicks and ${this.held.impression} impressions of tracking links`;
    const saved: Saved = { batches: this.batches, drops: [...this.unreported] };
    await save(join(this.folder, `${SAVED_PREFIX}${Date.now()}-${this.run}.json`), saved).then(
      () => log.warn(`${what} wait in ${this.folder}, and will be counted at the next start.`),
      (error: unknown) => log.error(`${what} are lost, because DATA_DIR did not take them (${messageOf(error)}).`),
    );
  }

  private drop(event: LinkEvent['event']): void {
    if (Date.now() - (this.dropped.lastAt ?? 0) > MINUTE_MS)
      this.runtime.log.error(`LINK_HOLD is full, so new ${event}s are dropped.`);
    this.dropped[event === 'click' ? 'clicks' : 'impressions']++;
    this.dropped.lastAt = Date.now();
    this.unreported.set(this.run, { ...this.dropped });
  }

  private count({ records, clicks }: HeldBatch, sign: 1 | -1): void {
    this.held.click += sign * clicks;
    this.held.impression += sign * (records.length - clicks);
  }

  private async send(): Promise<void> {
    let lastFailure: string | undefined;
    while (this.batches.length > 0 && !this.isClosed) {
      const batch = this.batches[0]!;
      if (batch === this.growing) this.growing = undefined;
      try {
        await this.sink.store(batch);
        this.count(this.batches.shift()!, -1);
        lastFailure = undefined;
        if (this.batches.length <= 1) await sleep(this.sink.pauseMs);
      } catch (error) {
        if (messageOf(error) !== lastFailure && !this.isClosed)
          this.runtime.log.warn(`${messageOf(error)} The clicks of tracking links are held meanwhile.`);
        lastFailure = messageOf(error);
        await sleep(RETRY_MS);
      }
    }
    this.sending = undefined;
  }
}
