import { existsSync, readdirSync } from 'node:fs';
import { emptySummary } from '@/lib/click';
import type { RecordKind } from '@/lib/fields';
import type { Sentence } from '@/lib/i18n/define-messages';
import { importMessages } from '@/lib/messages/uploads';
import type { ImportProgress } from '@/lib/schemas/uploads';
import { Refusal } from '@/server/errors';
import type { ReaderOptions } from '@/server/input/clicks/click-builder';
import { LineReader, type OnRow } from '@/server/input/clicks/line-reader';
import { FLAG_NAMES, type OptionNames, type ReadOptions, readOptionsIn } from '@/server/input/options';
import { openGeoIp } from '@/server/regions/geoip';
import type { Runtime } from '@/server/runtime';
import { getRules } from '@/server/store/control';
import type { Store } from '@/server/store/store';
import type { ImporterOptions } from './file-importer';
import { type FileSource, InputFile, type OpenOptions } from './input-file';
import { type Claim, claimFile } from './imported-files';
import { type FirstPass, runFirstPass } from './first-pass';
import { LineDecoder } from './text';

export interface ImportOptions extends ReadOptions {
  /** Clicks, unless it is given. */
  holds?: RecordKind;
  /** What messages and rejections call the file. */
  name?: string;
  encoding?: string;
  sheet?: string;
  /** Counts the file even if it is known. */
  again?: boolean;
  /** First undoes the imports of which the file is another copy. */
  replace?: boolean;
  /** Who makes that undo, for the audit log. */
  actor?: string;
  /** What messages call the options; flags unless given. */
  names?: OptionNames;
  signal?: AbortSignal;
  onProgress?: (progress: ImportProgress, name: string) => void;
}

/** A file that a first pass has understood. Close `file` when done. */
export interface CheckedFile {
  file: InputFile;
  firstPass: FirstPass;
  reading: ImporterOptions;
  /** Neither given, marked nor UTF-8. */
  encodingGuessed: boolean;
}

export async function readerOptionsOf({ settings }: Runtime, options: ImportOptions): Promise<ReaderOptions> {
  return {
    ...readOptionsIn(options, settings),
    holds: options.holds,
    names: options.names ?? FLAG_NAMES,
    geoIp: await openGeoIp(settings.GEOIP_DATABASE),
  };
}

/** An option that only files have, as the command line or the Import page calls it. */
export function optionName(
  { names }: { names: OptionNames },
  option: 'again' | 'replace' | 'encoding' | 'sheet',
): Sentence {
  return { en: names === FLAG_NAMES ? `--${option}` : `the ${option} option`, zh: `“${importMessages.zh[option]}”` };
}

export function openOptionsOf({ settings }: Runtime, { name, holds, signal }: ImportOptions): OpenOptions {
  return { name, holds, signal, maxUnpackedBytes: settings.MAX_UNPACKED_MB * 2 ** 20 };
}

/** Looking into a store makes it, and fixes a time zone that a preview may be about to show as wrong. */
export function hasNoStore({ settings }: Runtime): boolean {
  return !settings.DATABASE_URL && !(existsSync(settings.DATA_DIR) && readdirSync(settings.DATA_DIR).length > 0);
}

/** Stores nothing, and throws a Refusal that says why when the file cannot be imported. */
export async function checkFile(runtime: Runtime, source: FileSource, options: ImportOptions): Promise<CheckedFile> {
  const { encoding, sheet, again = false, onProgress } = options;
  const given = await readerOptionsOf(runtime, options);
  if (!hasNoStore(runtime)) {
    const { dailyCap } = await runtime.store.read(getRules);
    given.store = { ...given.store!, dailyCap: dailyCap ?? Infinity };
  }
  const file = await InputFile.open(source, openOptionsOf(runtime, options));
  try {
    const firstPass = await runFirstPass(file, { ...given, encoding, sheet, isFile: true }, (bytes) =>
      onProgress?.({ phase: 'checking', bytes, totalBytes: file.size, summary: emptySummary() }, file.name),
    );
    const reading = { ...firstPass.reader.builder.options, name: file.name, encoding: firstPass.encoding, again };
    return { file, firstPass, reading, encodingGuessed: !encoding && !firstPass.encoding.startsWith('utf') };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Reads the file again as the first pass understood it, until it ends or `isDone` says so. */
export async function readRows({ file, reading }: CheckedFile, onRow: OnRow, isDone?: () => boolean): Promise<void> {
  const [reader, decoder] = [new LineReader(reading), new LineDecoder(reading.encoding)];
  for await (const chunk of file.bytes()) {
    const lines = decoder.push(chunk);
    reader.readLines(lines, decoder.unit, false, onRow);
    if (isDone?.()) return;
  }
  reader.readLines(decoder.end(), decoder.unit, true, onRow);
}

/** The imports of longer states of the file that took some of its lines. */
export function longerCopiesOf({ firstPass: { lastLine } }: CheckedFile, { longer }: Claim): Claim['longer'] {
  return longer.filter(({ entry }) => lastLine < entry.line && entry.taken.some(([first]) => first <= lastLine));
}

/** Refuses what seems to be an earlier state of an imported file: its end cannot be compared, and all the rest is known. */
export async function claimChecked(store: Store, checked: CheckedFile, again: boolean): Promise<Claim> {
  const { file, reading } = checked;
  const claim = await claimFile(store, file, again);
  const similar = longerCopiesOf(checked, claim).at(-1);
  // A conversion counts once however often it comes.
  if (again || !similar || file.holds === 'conversions') return claim;
  const option = optionName(reading, 'again');
  throw new Refusal(
    'shorter_copy',
    {
      en: `${file.name} seems to be a shorter copy of ${similar.entry.name}, which was imported before, so nothing of it was stored. To count all of it anyway, import it with ${option.en}.`,
      zh: `${file.name} 像是已导入的 ${similar.entry.name} 的较短副本，因此未写入任何数据。如仍要全部统计，请勾选${option.zh}。`,
    },
    409,
  );
}
