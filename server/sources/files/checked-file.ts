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
import { optionName } from './notes';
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
  /** Neither given, marked nor UTF-8. */
  encodingGuessed: boolean;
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
    return { file, survey, reading, encodingGuessed: !encoding && !survey.encoding.startsWith('utf') };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Refuses what seems to be an earlier state of an imported file: its end cannot be compared, and all the rest is known. */
export async function claimChecked(
  { store }: Runtime,
  { file, survey, reading }: CheckedFile,
  again: boolean,
): Promise<Claim> {
  const claim = await claimFile(store, file, again);
  const { lookalike } = claim;
  if (again || !lookalike?.within || survey.lastLine >= lookalike.entry.line) return claim;
  throw new AppError(
    'shorter_copy',
    `${file.name} seems to be a shorter copy of ${lookalike.entry.name}, which was imported before, so nothing of it was stored. To count all of it anyway, import it with ${optionName(reading, 'again')}.`,
    409,
  );
}
