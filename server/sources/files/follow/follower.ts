import { isAscii } from 'node:buffer';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { AppError, StoreUnavailable } from '@/server/errors';
import type { ReaderOptions } from '@/server/input/clicks/click-builder';
import { detectEncoding, markedEncoding, UTF8 } from '@/server/input/text/encoding';
import type { Runtime } from '@/server/runtime';
import { type ImportOptions, openOptionsOf, readerOptionsOf } from '@/server/sources/files/checked-file';
import { FileImporter, PositionConflict, type ImportTotals } from '@/server/sources/files/file-importer';
import { InputFile } from '@/server/sources/files/input-file';
import { type Claim, claimFile, FIRST_LINE_BYTES } from '@/server/sources/files/imported-files';
import { afterLastLine, encodingOf } from '@/server/sources/files/text';
import { isMissingFile, unreadable } from '@/server/sources/files/unreadable';
import { LiveLog } from './live-log';
import { rotatedCopiesOf } from './rotated';

const POLL_MS = 200;
const RETRY_MS = 2000;

export interface FollowOptions extends ImportOptions {
  signal: AbortSignal;
  totals: ImportTotals;
}

/** Counts a log's lines as they are written, until the signal aborts. */
export async function followFile(runtime: Runtime, path: string, options: FollowOptions): Promise<void> {
  const follower = new Follower(runtime, path, options, await readerOptionsOf(runtime, options));
  if (!existsSync(path)) options.totals.tell(`${path} does not exist yet. Waiting for it.`);
  let outage = false;
  // After a rotation or an error, the offset is found again from the file's content and the store.
  while (!options.signal.aborted) {
    try {
      await follower.followCurrentFile();
      outage = false;
    } catch (error) {
      if (options.signal.aborted) return;
      if (error instanceof PositionConflict) continue;
      if (!(error instanceof StoreUnavailable)) throw error;
      if (!outage) options.totals.tell(`${error.message} Trying again until it is.`);
      outage = true;
      await follower.pause(RETRY_MS);
    }
  }
}

class Follower {
  /** Rotated copies were looked at while the log itself was still empty. */
  private caughtUp = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly path: string,
    private readonly options: FollowOptions,
    private readonly reading: ReaderOptions,
  ) {}

  pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.options.signal }).catch(() => {});
  }

  /** Follows the file that has the name now, until it is rotated or truncated. */
  async followCurrentFile(): Promise<void> {
    const file = await this.open(this.path).catch((error: unknown) => {
      if (!isMissingFile(error)) throw error;
    });
    try {
      if (file && file.format !== 'text')
        throw unreadable(
          file.name,
          'is packed, so it cannot be followed. Import it without --follow.',
          '是压缩文件，无法持续跟踪。',
        );
      const head = (await file?.head()) ?? Buffer.alloc(0);
      // A file is looked up by its first line, so that must be whole.
      const begun = afterLastLine(head) > 0 || head.length >= FIRST_LINE_BYTES;
      if (begun || !this.caughtUp) await this.takeRotated();
      this.caughtUp = !begun;
      await (file && begun ? this.tail(file, head) : this.pause(POLL_MS));
    } finally {
      await file?.close();
    }
  }

  private async tail(file: InputFile, head: Buffer): Promise<void> {
    const { signal, encoding: given } = this.options;
    const encoding = await encodingOf(file, given);
    const importer = this.importerOf(file, await claimFile(this.runtime.store, file), encoding);
    const log = new LiveLog(this.path, file, head, !/^(?:utf-?(?:16|32)|ucs)/i.test(encoding));
    // While a log is all ASCII its encoding is still open.
    let undecided = !given && !markedEncoding(head) && encoding === UTF8;
    let replaced = false;
    try {
      while (!signal.aborted) {
        const bytes = await log.read(replaced);
        if (bytes === 'truncated') break;
        if (undecided && !isAscii(bytes)) {
          undecided = false;
          importer.decoder.switchTo(detectEncoding(bytes));
        }
        if (bytes.length > 0) importer.push(bytes);
        else if (replaced) importer.end();
        importer.noteWarnings();
        const problem = importer.reader.refusal;
        if (problem) throw new AppError('not_understood', `${file.name} was not understood. ${problem.detail}`);
        if (bytes.length === 0 && replaced) return await importer.commit(true);
        if (bytes.length === 0 || importer.isFull) await importer.commit();
        if (bytes.length > 0) continue;
        replaced = await log.isReplaced();
        if (!replaced) await this.pause(POLL_MS);
      }
      await importer.commit();
    } finally {
      await importer.committed();
    }
  }

  /** Takes what was rotated away unread: the rest of the newest copy that is known, and all the copies after it. */
  private async takeRotated(): Promise<void> {
    const files: InputFile[] = [];
    try {
      for (const path of await rotatedCopiesOf(this.path)) {
        const known = await this.unlessUnreadable(async () => {
          files.unshift(await this.open(path));
          return (await claimFile(this.runtime.store, files[0]!)).earlier;
        });
        if (!known) continue;
        const whole = files[0]!.format === 'text' && known.finished && known.length === files[0]!.size;
        for (const file of files.slice(whole ? 1 : 0)) await this.unlessUnreadable(() => this.takeWhole(file));
        return;
      }
    } finally {
      await Promise.all(files.map((file) => file.close()));
    }
  }

  private async takeWhole(file: InputFile): Promise<void> {
    const encoding = await encodingOf(file, this.options.encoding);
    const importer = this.importerOf(file, await claimFile(this.runtime.store, file), encoding);
    await importer.takeAll(file.bytes());
    importer.noteWarnings();
  }

  /** A copy may be half compressed or just deleted, which must not stop the live log. */
  private unlessUnreadable<T>(work: () => Promise<T>): Promise<T | undefined> {
    return work().catch((error: unknown) => {
      if (!(error instanceof AppError) || error.code !== 'unreadable_file') throw error;
      this.options.totals.tell(`A rotated copy was left out: ${error.message}`);
      return undefined;
    });
  }

  private open(path: string): Promise<InputFile> {
    return InputFile.open(path, openOptionsOf(this.runtime, this.options));
  }

  private importerOf({ name }: InputFile, claim: Claim, encoding: string): FileImporter {
    return new FileImporter(
      this.runtime.pipeline,
      claim,
      { ...this.reading, name, encoding, again: false },
      this.options.totals,
    );
  }
}
