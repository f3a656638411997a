// One transaction for each batch: the sources' positions, the counts, the blacklist, the rejections and the logs.
import type { Sentence } from '@/lib/i18n/define-messages';
import { addSummaries, type ConversionSummary, conversionSummary, type Summary } from '@/lib/click';
import { storeConversions } from '@/server/store/conversions/receive';
import { StoreUnavailable } from '@/server/errors';
import { addRejections } from '@/server/store/batch/add-rejections';
import { appendBatch, isBatchCommitted, type BatchEntry, type BatchPosition } from '@/server/store/batch/batch-log';
import { movePositions } from '@/server/store/batch/positions';
import { addReceipts, getReceipts } from '@/server/store/batch/receipts';
import { lockControl, readRulesAndBlacklistVersion } from '@/server/store/control';
import { addImportBatch } from '@/server/store/corrections/imports';
import { LostRace } from '@/server/store/engines/failures';
import type { Session } from '@/server/store/session';
import { INSTANCE_NAME, type Store } from '@/server/store/store';
import { fixCurrency } from '@/server/store/terms/terms';
import { ActiveRules } from './active-rules';
import { type Batch, toBatch } from './batch';
import { BatchFailed } from './batch-size';
import { judgeAndAdjust, writeExpected } from './count-clicks';
import { DimensionKeys } from './dimension-keys';
import { FoldRunner, LONG_TAIL_ENTRIES, MAX_UNFOLDED_BATCHES, MAX_UNFOLDED_ENTRIES } from './fold-runner';
import { gatherClicks, gatherImpressions } from './gather';
import { appendRows, type PackedRow, packRows } from './log-entries';
import type { AnySubmission, Outcome } from './submission';
import { COUNTED_CODE } from './verdicts';

/** The log of a batch with more days than this is packed before the transaction, which must not sit idle. */
const MOST_DAYS_PACKED_MEANWHILE = 31;

/** An outcome for each submission. When one was refused nothing was stored, and the others have none yet. */
export type Outcomes = (Outcome | undefined)[];

/** What is made once for a batch, however often its transaction has to run. */
interface Prepared {
  submissions: AnySubmission[];
  startedAt: number;
  batch: Batch;
  logRows: Promise<PackedRow[]>;
  notes: Sentence[];
}

interface Written {
  outcomes: Outcomes;
  batchPosition?: BatchPosition;
}

export class BatchWriter {
  private readonly keys: DimensionKeys;
  private readonly foldRunner: FoldRunner;
  private rules: ActiveRules | undefined;
  private lastPosition: BatchPosition | undefined;
  /** This writer's commits since it last saw the fold move. */
  private unfoldedBatches = 0;
  private hasFixedCurrency = false;

  constructor(private readonly store: Store) {
    this.keys = new DimensionKeys(store);
    this.foldRunner = new FoldRunner(store);
  }

  /** A submission with moves or hooks must come alone, and no two may have the same receipt key. */
  async commit(submissions: AnySubmission[]): Promise<Outcomes> {
    if (this.isFoldBehind) await this.foldCommitted();
    const prepared = await this.prepare(submissions);

    let committing: Written | undefined;
    let hasBegun = false;
    try {
      await this.store.write(async (db) => {
        committing = undefined;
        const refusals = await claim(db, submissions);
        hasBegun = true;
        committing = refusals.some(Boolean) ? { outcomes: refusals } : await this.write(db, prepared);
      });
    } catch (error) {
      if (!(error instanceof StoreUnavailable)) throw error;
      this.keys.clear();
      if (!(committing?.batchPosition && (await this.tookEffect(committing.batchPosition))))
        throw hasBegun ? new BatchFailed(error.message, error.cause) : error;
    }
    const { batchPosition, outcomes } = committing!;
    if (batchPosition) {
      const hasFolded =
        batchPosition.foldPosition !== this.lastPosition?.foldPosition ||
        batchPosition.foldPosition === batchPosition.nextEntry;
      this.unfoldedBatches = hasFolded ? 1 : this.unfoldedBatches + 1;
      this.lastPosition = batchPosition;
      this.store.events.emit('commit');
      if (batchPosition.nextEntry - batchPosition.foldPosition > LONG_TAIL_ENTRIES) this.store.events.emit('longTail');
    }
    return outcomes;
  }

  async foldCommitted(): Promise<void> {
    if (!this.lastPosition) return;
    await this.foldRunner.fold();
    await this.foldRunner.mergeSmallRows();
    this.lastPosition = undefined;
  }

  private get isFoldBehind(): boolean {
    if (!this.lastPosition) return false;
    const { nextEntry, foldPosition } = this.lastPosition;
    return nextEntry - foldPosition > MAX_UNFOLDED_ENTRIES || this.unfoldedBatches > MAX_UNFOLDED_BATCHES;
  }

  private async prepare(submissions: AnySubmission[]): Promise<Prepared> {
    const startedAt = performance.now();
    const { calendar } = this.store;
    const clicks = gatherClicks(submissions);
    const impressions = gatherImpressions(submissions);
    if (clicks.costs.length > 0 && !this.hasFixedCurrency) {
      await this.store.write((db) => fixCurrency(db, this.store.currency));
      this.hasFixedCurrency = true;
    }
    const clickKeys = await this.keys.keysOf(clicks);
    const impressionKeys = await this.keys.keysOf(impressions.columns);
    const batch = toBatch(clicks, clickKeys, calendar);
    const shown = toBatch(impressions.columns, impressionKeys, calendar);
    const logRows = Promise.all([packRows(batch), packRows(shown, impressions.counts)]).then((rows) => rows.flat());
    // It is awaited in the transaction, unless that ends first.
    logRows.catch(() => {});
    if (countDays(batch) + countDays(shown) > MOST_DAYS_PACKED_MEANWHILE) await logRows;
    return {
      submissions,
      startedAt,
      batch,
      logRows,
      notes: [...new Map([...clickKeys.notes, ...impressionKeys.notes].map((note) => [note.en, note])).values()],
    };
  }

  private async write(db: Session, { submissions, startedAt, batch, logRows, notes }: Prepared): Promise<Written> {
    const began = Date.now();
    const before = await readRulesAndBlacklistVersion(db);
    const { cap } = this.activeRules(before.rules);
    await addRejections(
      db,
      submissions.flatMap(({ rejections }) => rejections),
    );
    const expected = await writeExpected(db, batch, cap);
    const rows = await logRows;
    const conversions = await this.writeConversions(db, submissions);

    const rules = this.activeRules(await lockControl(db));
    // The users past a lower cap have not been looked for.
    if (rules.cap < cap) throw new LostRace('the daily cap was lowered');
    const verdicts = await judgeAndAdjust(db, batch, rules, expected, before.version);
    const summaries = summarise(submissions, verdicts, conversions);
    await addReceipts(
      db,
      submissions.flatMap(({ receipt }, index) => (receipt ? { ...receipt, summary: summaries[index]! } : [])),
    );
    const entries = rows.reduce((sum, { indexes }) => sum + indexes.length, 0);
    const batchPosition = await appendBatch(db, {
      source: submissions[0]!.source,
      instance: INSTANCE_NAME,
      startedAt,
      summary: summaries.reduce(addSummaries),
      entries,
      ...daySpan(rows),
    });
    await appendRows(db, rows, verdicts, batchPosition.nextEntry - entries);
    await submissions[0]!.hooks?.finish?.(db, { summary: summaries[0]!, notes });
    const { source, origin, moves } = submissions[0]!;
    if (source === 'file' && origin && moves) {
      const stored = { summary: summaries[0]!, entries, ...daySpan(rows) };
      await addImportBatch(db, { source: origin, isFirst: moves[0]!.from === null, startedAt: began, ...stored });
    }
    const noted = notes.length > 0 ? { notes } : {};
    return { outcomes: summaries.map((summary) => ({ status: 'committed', summary, ...noted })), batchPosition };
  }

  /** A summary for each submission that has to do with conversions. */
  private async writeConversions(
    db: Session,
    submissions: AnySubmission[],
  ): Promise<(ConversionSummary | undefined)[]> {
    const summaries: (ConversionSummary | undefined)[] = [];
    for (const { conversions, rejections, origin, source } of submissions) {
      const rejected = rejections.reduce((sum, { isConversion }) => sum + (isConversion ? 1 : 0), 0);
      const stored = conversions && (await storeConversions(db, this.store, conversions, origin ?? source));
      summaries.push(
        stored || rejected > 0 ? conversionSummary(stored?.accepted, stored?.duplicates, rejected) : undefined,
      );
    }
    return summaries;
  }

  private activeRules(json: string): ActiveRules {
    if (this.rules?.json !== json) this.rules = new ActiveRules(json);
    return this.rules;
  }

  /** For a COMMIT that got no answer. Taking the lock waits until that transaction has ended, one way or the other. */
  private tookEffect(batchPosition: BatchPosition): Promise<boolean> {
    return this.store.write(async (db) => {
      await lockControl(db);
      return isBatchCommitted(db, batchPosition);
    });
  }
}

/** Moves the sources' positions, or finds the submissions that were already taken. */
async function claim(db: Session, submissions: AnySubmission[]): Promise<Outcomes> {
  const receipts = await getReceipts(
    db,
    submissions.flatMap(({ receipt }) => receipt?.key ?? []),
  );
  const refusals: Outcomes = [];
  for (const { source, receipt, moves = [], hooks } of submissions) {
    const first = receipt && receipts.get(receipt.key);
    if (first) {
      refusals.push(
        first.bodyHash === receipt.bodyHash ? { status: 'replayed', summary: first.summary } : { status: 'key_reused' },
      );
    } else if (hooks?.claim && !(await hooks.claim(db))) {
      refusals.push({ status: 'stale', sources: [source] });
    } else {
      const sources = await movePositions(db, moves);
      refusals.push(sources.length > 0 ? { status: 'stale', sources } : undefined);
    }
  }
  return refusals;
}

function countDays({ day }: Batch): number {
  const days = new Set<number>();
  for (let index = 0; index < day.length; index++)
    if (index === 0 || day[index] !== day[index - 1]) days.add(day[index]!);
  return days.size;
}

function daySpan(rows: PackedRow[]): Pick<BatchEntry, 'firstDay' | 'lastDay'> {
  const days = rows.map(({ day }) => day).sort((a, b) => a - b);
  return { firstDay: days[0], lastDay: days.at(-1) };
}

function summarise(
  submissions: AnySubmission[],
  verdicts: Uint8Array,
  ofConversions: (ConversionSummary | undefined)[],
): Summary[] {
  let index = 0;
  return submissions.map(({ clicks, rejections, impressions, skipped = 0 }, at) => {
    let counted = 0;
    for (const end = index + clicks.length; index < end; index++) if (verdicts[index] === COUNTED_CODE) counted++;
    const conversions = ofConversions[at];
    const rejected = rejections.length - (conversions?.rejected ?? 0);
    const filtered = clicks.length - counted;
    return {
      received: clicks.length + rejected,
      counted,
      filtered,
      rejected,
      impressions: impressions?.total ?? 0,
      skipped,
      ...(conversions && { conversions }),
    };
  });
}
