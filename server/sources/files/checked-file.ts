import { emptySummary } from '@/lib/click';
import type { ImportProgress } from '@/lib/schemas/uploads';
import { Refusal } from '@/server/errors';
import type { ReaderOptions } from '@/server/input/clicks/click-builder';
import { FLAG_NAMES, type OptionNames, type ReadOptions, readOptionsIn } from '@/server/input/options';
import { openGeoIp } from '@/server/regions/geoip';
import type { Runtime } from '@/server/runtime';
import type { ImporterOptions } from './file-importer';
import { type FileSource, InputFile, type OpenOptions } from './input-file';
import { type Claim, claimFile } from './imported-files';
import { optionName } from './option-name';
import { type FirstPass, runFirstPass } from './first-pass';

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
  firstPass: FirstPass;
  reading: ImporterOptions;
  /** Neither given, marked nor UTF-8. */
  encodingGuessed: boolean;
}

export async function readerOptionsOf({ settings }: Runtime, options: ImportOptions): Promise<ReaderOptions> {
  return {
    ...readOptionsIn(options, settings.TIME_ZONE),
    names: options.names ?? FLAG_NAMES,
    geoIp: await openGeoIp(settings.GEOIP_DATABASE),
  };
}

export function openOptionsOf({ settings }: Runtime, { name, signal }: ImportOptions): OpenOptions {
  return { name, signal, maxUnpackedBytes: settings.MAX_UNPACKED_MB * 2 ** 20 };
}

/** Stores nothing, and throws a Refusal that says why when the file cannot be imported. */
export async function checkFile(runtime: Runtime, source: FileSource, options: ImportOptions): Promise<CheckedFile> {
  const { encoding, sheet, again = false, onProgress } = options;
  const given = await readerOptionsOf(runtime, options);
  const file = await InputFile.open(source, openOptionsOf(runtime, options));
  try {
    const firstPass = await runFirstPass(file, { ...given, encoding, sheet, isFile: true }, (bytes) =>
      onProgress?.({ phase: 'checking', bytes, totalBytes: file.size, summary: emptySummary() }),
    );
    const reading = { ...firstPass.reader.builder.options, name: file.name, encoding: firstPass.encoding, again };
    return { file, firstPass, reading, encodingGuessed: !encoding && !firstPass.encoding.startsWith('utf') };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Refuses what seems to be an earlier state of an imported file: its end cannot be compared, and all the rest is known. */
export async function claimChecked(
  { store }: Runtime,
  { file, firstPass, reading }: CheckedFile,
  again: boolean,
): Promise<Claim> {
  const claim = await claimFile(store, file, again);
  const { similar } = claim;
  if (again || !similar?.within || firstPass.lastLine >= similar.entry.line) return claim;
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
