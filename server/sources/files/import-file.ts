import type { ImportResult } from '@/lib/schemas/uploads';
import { BatchFailed } from '@/server/pipeline/batch-size';
import type { Runtime } from '@/server/runtime';
import { type CheckedFile, checkFile, claimChecked, type ImportOptions } from './checked-file';
import { FileImporter, PositionConflict, ImportTotals } from './file-importer';
import type { FileSource } from './input-file';
import { notesFields, notesOn } from './notes';

export type { ImportOptions };

/** Counts the lines of a file that no import has taken yet. Throws, with nothing stored, if it is not understood. */
export async function importFile(
  runtime: Runtime,
  source: FileSource,
  options: ImportOptions = {},
): Promise<ImportResult> {
  const checked = await checkFile(runtime, source, options).catch((error: unknown) => {
    if (!options.signal?.aborted) throw error;
  });
  if (!checked) return stoppedImport(options.name ?? '', new ImportTotals());
  try {
    return await importChecked(runtime, checked, options);
  } finally {
    await checked.file.close();
  }
}

export async function importChecked(
  runtime: Runtime,
  checked: CheckedFile,
  options: ImportOptions,
): Promise<ImportResult> {
  const { file, reading } = checked;
  let bytes = 0;
  const report = (): void =>
    options.onProgress?.({
      phase: 'importing',
      bytes,
      totalBytes: Math.max(bytes, file.size),
      summary: totals.summary,
    });
  const totals = new ImportTotals(report);
  const onRead = (read: number): void => {
    bytes = read;
    report();
  };
  for (;;) {
    const ownBefore = totals.lines;
    try {
      // Once this import has counted some of the file again, starting over would count that part a third time.
      const claim = await claimChecked(runtime, checked, reading.again && ownBefore === 0);
      const importer = new FileImporter(runtime.pipeline, claim, reading, totals);
      await importer.takeAll(file.bytes(onRead));
      const alreadyImported = Math.max(0, importer.alreadyImported - ownBefore);
      const notes = [...notesOn(checked, claim, alreadyImported), ...totals.notes.values()];
      return {
        name: file.name,
        summary: totals.summary,
        alreadyImported,
        stopped: false,
        rejections: totals.rejections,
        ...notesFields(notes),
      };
    } catch (error) {
      if (options.signal?.aborted) return stoppedImport(file.name, totals);
      if (!(error instanceof PositionConflict || error instanceof BatchFailed)) throw error;
    }
  }
}

function stoppedImport(name: string, { summary, rejections }: ImportTotals): ImportResult {
  const notes = [
    {
      en: 'The import was stopped. Import the file again to go on from there.',
      zh: '导入已停止。再次导入该文件会从停止处继续。',
    },
  ];
  return { name, summary, alreadyImported: 0, stopped: true, rejections, ...notesFields(notes) };
}
