import { addSummaries, emptySummary, linesIn, type Rejection, type Summary } from '@/lib/click';
import type { Sentence } from '@/lib/i18n/define-messages';
import type { ReaderOptions } from '@/server/input/clicks/click-builder';
import { LineReader, type OnRow } from '@/server/input/clicks/line-reader';
import { readsConversions } from '@/server/input/options';
import { Problem } from '@/server/input/problem';
import { addReading, type Readings, rejectionOf, SKIPPED } from '@/server/input/reading';
import { ClickColumns } from '@/server/pipeline/click-columns';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import type { Pipeline } from '@/server/pipeline/pipeline';
import type { Position } from '@/server/store/batch/positions';
import { Fingerprint } from './fingerprint';
import type { Claim, Entry } from './imported-files';
import { SAMPLE_ROWS } from './first-pass';
import { type LineRange, mergeRanges } from './known-lines';
import { LineDecoder } from './text';

/** A batch's ids are slices of the file's text and keep it in memory, so a batch is also limited in bytes. */
export const BATCH_BYTES = 16 * 2 ** 20;
const LINE_CHANGED = new Problem(
  'line_changed',
  'An earlier import took this line before it was fully written. The rest of it cannot be counted again.',
);

/** Another import has moved this file's position. Nothing of the refused batch was stored. */
export class PositionConflict extends Error {}

/** The sum of what has been committed, over all attempts to import one file. */
export class ImportTotals {
  summary: Summary = emptySummary();
  /** The first few. */
  readonly rejections: Rejection[] = [];
  /** By their English text. */
  readonly notes = new Map<string, Sentence>();
  private readonly told = new Set<string>();

  constructor(
    private readonly onChange?: (added: Summary, rejections: Rejection[]) => void,
    private readonly onNote?: (note: string) => void,
  ) {}

  /** Lines of any kind. */
  get lines(): number {
    return linesIn(this.summary);
  }

  /** For news that may come again, such as an outage. */
  tell(note: string): void {
    this.onNote?.(note);
  }

  /** A note that was given before is left out. */
  note(note: Sentence): void {
    this.tellOnce(note.en);
    this.notes.set(note.en, note);
  }

  /** For what only the command line can meet, such as a pipe. */
  tellOnce(note: string): void {
    if (!this.told.has(note)) this.tell(note);
    this.told.add(note);
  }

  add(summary: Summary, rejections: Rejection[]): void {
    this.summary = addSummaries(this.summary, summary);
    this.rejections.push(...rejections.slice(0, SAMPLE_ROWS - this.rejections.length));
    this.onChange?.(summary, rejections);
  }
}

function emptyBatch(options: ReaderOptions): Readings<ClickColumns, ImpressionCounts> {
  const conversions = readsConversions(options) ? [] : undefined;
  return { clicks: new ClickColumns(), rejections: [], impressions: new ImpressionCounts(), skipped: 0, conversions };
}

export interface ImporterOptions extends ReaderOptions {
  name: string;
  encoding: string;
  again: boolean;
}

/** Takes a file's bytes from its start, and commits the lines that no earlier import has counted. */
export class FileImporter {
  readonly decoder: LineDecoder;
  readonly reader: LineReader;
  /** Lines that were left out because an earlier import took them. */
  alreadyImported = 0;
  private batch: ReturnType<typeof emptyBatch>;
  private readonly fingerprint = new Fingerprint();
  private from: Position | null;
  private line = 0;
  private readonly taken: LineRange[];
  /** The range that the next line extends, unless a known line comes first. */
  private taking: LineRange | undefined;
  private tail: Entry['tail'];
  private batchStart = 0;
  private committing: Promise<void> = Promise.resolve();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly claim: Claim,
    private readonly options: ImporterOptions,
    private readonly totals: ImportTotals,
  ) {
    this.batch = emptyBatch(options);
    this.reader = new LineReader(options);
    this.decoder = new LineDecoder(options.encoding);
    this.from = claim.from;
    this.taken = [...claim.taken];
  }

  get isFull(): boolean {
    return (
      this.pending >= this.pipeline.batchLines ||
      (this.pending > 0 && this.fingerprint.length - this.batchStart >= BATCH_BYTES)
    );
  }

  get pending(): number {
    const { clicks, rejections, impressions, skipped, conversions } = this.batch;
    return clicks.length + rejections.length + impressions.total + skipped + (conversions?.length ?? 0);
  }

  push(bytes: Buffer): void {
    if (this.pending === 0) this.batchStart = this.fingerprint.length;
    this.fingerprint.add(bytes);
    const lines = this.decoder.push(bytes);
    this.reader.readLines(lines, this.decoder.unit, false, this.take);
  }

  /** Takes and commits a whole file. */
  async takeAll(chunks: AsyncIterable<Buffer>): Promise<void> {
    try {
      for await (const chunk of chunks) {
        if (this.isFull) await this.commit();
        this.push(chunk);
      }
      this.end();
      await this.commit(true);
    } finally {
      await this.committed();
    }
  }

  /** Takes the last line even if it has no line end. */
  end(): void {
    const rest = this.decoder.end();
    this.reader.readLines(rest, this.decoder.unit, true, (result, row, last) => {
      if (last === rest.at(-1)?.number)
        this.tail = { length: row.text.trim().length, rejected: result instanceof Problem || result === SKIPPED };
      this.take(result, row, last);
    });
  }

  /** Waits for the batch before and starts this one, so that the next is read while this one is written. */
  async commit(finished: boolean = false): Promise<void> {
    await this.committed();
    // With nothing new, only an entry that this import has moved is worth marking as finished.
    if (this.pending === 0 && !(finished && this.from !== this.claim.from)) return;
    const { batch, from, line, tail, fingerprint } = this;
    const { name, again } = this.options;
    const { earlier, goesOnAgain } = this.claim;
    // Filling the gap that an undo left must not make the rest of the file unknown.
    const read =
      earlier && earlier.length > fingerprint.length
        ? earlier
        : { length: fingerprint.length, hash: fingerprint.hash, landmarks: fingerprint.landmarks, line, tail };
    const entry: Entry = {
      hash: read.hash,
      landmarks: read.landmarks,
      line: Math.max(read.line, earlier?.line ?? 0),
      taken: mergeRanges(this.taken),
      finished,
      again: again || goesOnAgain,
      name,
      tail: read.tail,
    };
    this.from = { offset: read.length, proof: JSON.stringify(entry) };
    this.batch = emptyBatch(this.options);
    // The click log names the import by its entry among the positions.
    const origin = this.claim.source;
    const moves = [{ source: origin, from, to: this.from }];
    this.committing = this.pipeline.submit({ source: 'file', ...batch, origin, moves }).then((outcome) => {
      if (outcome.status !== 'committed') throw new PositionConflict();
      this.totals.add(outcome.summary, batch.rejections);
      for (const note of outcome.notes ?? []) this.totals.note(note);
    });
    // The failure is reported by whoever waits next.
    this.committing.catch(() => {});
  }

  /** For input with no first pass, where a doubt cannot stop the import. */
  noteWarnings(): void {
    for (const warning of this.reader.builder.warnings.sentences()) this.totals.note(warning);
  }

  committed(): Promise<void> {
    return this.committing;
  }

  private readonly take: OnRow = (read, row, last) => {
    const { known } = this.claim;
    let result = read;
    if (known.has(row.number)) {
      const before = known.grownFrom(last, row.text);
      if (!before) {
        this.taking = undefined;
        return void this.alreadyImported++;
      }
      if (!before.rejected) result = LINE_CHANGED;
    }
    if (!this.taking) this.taken.push((this.taking = [row.number, last]));
    this.line = this.taking[1] = last;
    const problem = addReading(this.batch, result);
    if (!problem) return;
    this.batch.rejections.push(
      rejectionOf(
        problem,
        row.text,
        `file:${this.options.name}`,
        `${this.decoder.unit} ${row.number}`,
        this.options.holds,
      ),
    );
  };
}
