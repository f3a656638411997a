import { emptySummary } from '@/lib/click';
import type { ImportProgress } from '@/lib/import';
import { AppError } from '@/server/errors';
import type { ReaderOptions } from '@/server/input/clicks/click-maker';
import { FLAG_NAMES, type OptionNames, type ReadOptions } from '@/server/input/options';
import { openGeoIp } from '@/server/regions/geoip';
import type { Runtime } from '@/server/runtime';
import type { IntakeOptions } from './file-intake';
import { type FileSource, InputFile, type OpenOptions } from './input-file';
import { type Claim, claimFile } from './ledger';
import { type Survey, surveyFile } from './survey';

export interface ImportOptions extends ReadOptions {
  /** What messages and rejections call the file. */
  name?: string;
  encoding?: string;
  sheet?: string;
  /** Counts the file even if it is known. */
  again?: boolean;
  /** What messages call the options; flags unless given. */
  names?: OptionNames;
  signal?: AbortSignal;
  onProgress?: (progress: ImportProgress) => void;
}

/** A file that a first pass has understood. Close `file` when done. */
export interface CheckedFile {
  file: InputFile;
  survey: Survey;
  reading: IntakeOptions;
}

export async function readerOptionsOf({ settings }: Runtime, options: ImportOptions): Promise<ReaderOptions> {
  const { columns, map, dateOrder, names = FLAG_NAMES } = options;
  return {
    columns,
    map,
    dateOrder,
    names,
    timeZone: settings.TIME_ZONE,
    geoIp: await openGeoIp(settings.GEOIP_DATABASE),
  };
}

export function openOptionsOf({ settings }: Runtime, { name, signal }: ImportOptions): OpenOptions {
  return { name, signal, maxUnpackedBytes: settings.MAX_UNPACKED_MB * 2 ** 20 };
}

/** Stores nothing, and throws an AppError that says why when the file cannot be imported. */
export async function checkFile(runtime: Runtime, source: FileSource, options: ImportOptions): Promise<CheckedFile> {
  const { encoding, sheet, again = false, onProgress } = options;
  const given = await readerOptionsOf(runtime, options);
  const file = await InputFile.open(source, openOptionsOf(runtime, options));
  try {
    const survey = await surveyFile(file, { ...given, encoding, sheet }, (bytes) =>
      onProgress?.({ phase: 'checking', bytes, totalBytes: file.size, summary: emptySummary() }),
    );
    const reading = { ...survey.reader.maker.options, name: file.name, encoding: survey.encoding, again };
    return { file, survey, reading };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Refuses what seems to be an earlier state of an imported file: its end cannot be compared, and all the rest is known. */
export async function claimChecked({ store }: Runtime, { file, survey }: CheckedFile, again: boolean): Promise<Claim> {
  const claim = await claimFile(store, file, again);
  const { lookalike } = claim;
  if (again || !lookalike?.within || survey.lastLine >= lookalike.entry.line) return claim;
  throw new AppError(
    'shorter_copy',
    `${file.name} seems to be a shorter copy of ${lookalike.entry.name}, which was imported before, so nothing of it was stored. To count all of it anyway, import it with --again.`,
    409,
  );
}

const count = new Intl.NumberFormat('en').format;

/** What the person importing should know besides the counts. */
export function notesOn({ file, survey }: CheckedFile, { earlier, lookalike }: Claim, skipped: number): string[] {
  const notes: string[] = [];
  const lines = survey.readable + survey.unreadable;
  const as = earlier?.name === file.name ? '' : ` as ${earlier?.name}`;
  if (skipped > 0 && skipped >= lines) {
    notes.push(`${file.name} was already imported${as}, so it adds nothing. Use --again to count it a second time.`);
  } else if (skipped > 0) {
    notes.push(`${file.name} goes on after ${count(skipped)} of its lines that were already imported${as}.`);
  }
  if (lookalike) {
    notes.push(
      `${file.name} shares its first ${count(Math.floor(lookalike.bytes / 1024))} KB with ${lookalike.entry.name}, which was imported before, and then differs. It is another file, so the shared lines count in both.`,
    );
  }
  const others = file.sheets.filter((sheet) => sheet !== file.sheet);
  if (others.length > 0) {
    notes.push(
      `Only the sheet ${file.sheet} of ${file.name} is read. Choose another (${others.join(', ')}) with --sheet.`,
    );
  }
  return notes;
}
