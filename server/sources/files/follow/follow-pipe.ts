// Standard input is a file if it ends soon or arrives fast, and is then checked whole before anything is stored.
// One that stays open and slow, as `tail -f` does, is counted as it arrives.
import { isAscii } from 'node:buffer';
import { AppError } from '@/server/errors';
import { detectEncoding, markedEncoding, UTF8 } from '@/server/input/text/encoding';
import type { Runtime } from '@/server/runtime';
import { checkFile } from '@/server/sources/files/checked-file';
import { FileImporter, PositionConflict } from '@/server/sources/files/file-importer';
import { claimFile } from '@/server/sources/files/imported-files';
import { afterLastLine } from '@/server/sources/files/text';
import type { FollowOptions } from './follower';
import type { PipeReader } from './pipe-reader';

const POLL_MS = 200;
/** A pipe is slow when less than this arrives within this time. */
const [SLOW_BYTES, SLOW_MS] = [2 * 2 ** 20, 2000];
/** The start is held in memory. A pipe that gives more before it slows down is taken as a file. */
const MAX_START_BYTES = 32 * 2 ** 20;
const SEE_FOLLOW = 'Standard input is counted when it ends. To count a log that never ends, use --follow.';

export interface PipeOptions extends FollowOptions {
  /** The user has said that the pipe will not end, so there is no need to wait and see. */
  isEndless: boolean;
}

/** Counts the pipe until it ends or the signal aborts. If it is a file, this counts nothing and returns all its bytes. */
export async function followPipe(
  runtime: Runtime,
  pipe: PipeReader,
  options: PipeOptions,
): Promise<AsyncIterable<Buffer> | undefined> {
  const { signal, totals, isEndless } = options;
  const chunks: Buffer[] = [];
  let [size, checkedSize, recentSize, since] = [0, 0, 0, performance.now()];
  while (!pipe.ended && (size < MAX_START_BYTES || isEndless)) {
    signal.throwIfAborted();
    const chunk = await pipe.read(POLL_MS);
    if (size === 0) since = performance.now();
    if (chunk.length > 0) size += chunks[chunks.push(chunk) - 1]!.length;
    if (pipe.ended || performance.now() - since < (isEndless ? POLL_MS : SLOW_MS)) continue;
    const isSlow = size - recentSize < SLOW_BYTES;
    [recentSize, since] = [size, performance.now()];
    if (size === checkedSize || !(isSlow || isEndless)) continue;
    checkedSize = size;
    const start = Buffer.concat(chunks);
    if (!isLog(start)) break;
    const importer = await beginImport(runtime, start, options);
    if (!importer) continue;
    totals.tellOnce('Standard input stays open, so its lines are counted as they arrive. Stop with Ctrl-C.');
    await importRest(importer, pipe, start, options);
    return undefined;
  }
  return allBytes(chunks, pipe, options);
}

/** Packed data, UTF-16 and a JSON array cannot be cut at a line end. */
function isLog(start: Buffer): boolean {
  const isArray = /^\s*\[\s*\{/.test(start.toString('utf8', 0, 100));
  return !isArray && !start.subarray(0, 64).includes(0) && (markedEncoding(start) ?? UTF8) === UTF8;
}

async function* allBytes(start: Buffer[], pipe: PipeReader, { signal, totals }: PipeOptions): AsyncGenerator<Buffer> {
  yield* start.splice(0);
  for (let lastAt = performance.now(); !pipe.ended;) {
    signal.throwIfAborted();
    const chunk = await pipe.read(POLL_MS);
    if (chunk.length > 0) lastAt = performance.now();
    else if (performance.now() - lastAt > SLOW_MS) totals.tellOnce(SEE_FOLLOW);
    yield chunk;
  }
}

/** Checks and commits the whole lines so far. Undefined when more must arrive before that is safe. */
async function beginImport(runtime: Runtime, start: Buffer, options: PipeOptions): Promise<FileImporter | undefined> {
  const lines = start.subarray(0, afterLastLine(start));
  if (lines.length === 0) return undefined;
  const checked = await checkFile(runtime, lines, options).catch((error: unknown) => {
    // Later lines may bring the header, or settle the order of the dates.
    const mayPass = error instanceof AppError && /^(?:not_understood|ambiguous_)/.test(error.code);
    if (!mayPass || options.isEndless) throw error;
    options.totals.tellOnce(`${error.message} Waiting for more lines.`);
  });
  if (!checked) return undefined;
  try {
    for (;;) {
      const claim = await claimFile(runtime.store, checked.file, checked.reading.again);
      if (claim.mayBeStartOfKnown) {
        options.totals.tellOnce('Standard input starts like a file that was imported before. Waiting for more lines.');
        return undefined;
      }
      const importer = new FileImporter(runtime.pipeline, claim, { ...checked.reading, isFile: false }, options.totals);
      importer.push(lines);
      await importer.commit();
      const conflict = await importer.committed().catch((error: unknown) => error);
      if (!conflict) return importer;
      if (!(conflict instanceof PositionConflict)) throw conflict;
    }
  } finally {
    await checked.file.close();
  }
}

async function importRest(
  importer: FileImporter,
  pipe: PipeReader,
  start: Buffer,
  options: PipeOptions,
): Promise<void> {
  let rest = start.subarray(afterLastLine(start));
  // While the input is all ASCII, its encoding is still open.
  let undecided = !options.encoding && isAscii(start.subarray(0, start.length - rest.length));
  let committedAt = performance.now();
  try {
    for (let ended = false; !ended && !options.signal.aborted;) {
      const bytes = Buffer.concat([rest, await pipe.read(POLL_MS)]);
      ended = pipe.ended;
      const lines = ended || bytes.length > MAX_START_BYTES ? bytes : bytes.subarray(0, afterLastLine(bytes));
      rest = bytes.subarray(lines.length);
      if (undecided && !isAscii(lines)) {
        undecided = false;
        importer.decoder.switchTo(detectEncoding(lines));
      }
      importer.push(lines);
      if (ended) importer.end();
      importer.noteWarnings();
      if (!importer.isFull && performance.now() - committedAt < POLL_MS) continue;
      await importer.commit();
      committedAt = performance.now();
    }
    await importer.commit(pipe.ended);
    await importer.committed();
  } catch (error) {
    if (!(error instanceof PositionConflict)) throw error;
    throw new AppError(
      'imported_elsewhere',
      'Another import has begun to count the same lines, so this one stopped.',
      409,
    );
  }
}
