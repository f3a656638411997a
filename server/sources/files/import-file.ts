import { rejectedIn } from '@/lib/click';
import { notesFields, type Sentence } from '@/lib/i18n/define-messages';
import type { ImportResult } from '@/lib/schemas/uploads';
import { Refusal } from '@/server/errors';
import { addsUpItems } from '@/server/input/options';
import { BatchFailed } from '@/server/pipeline/batch-size';
import type { Runtime } from '@/server/runtime';
import { type CheckedFile, checkFile, claimChecked, type ImportOptions } from './checked-file';
import { FileImporter, PositionConflict, ImportTotals } from './file-importer';
import { type ImportPlan, planImports, type PlannedFile } from './import-plan';
import type { FileSource } from './input-file';
import { noteOnDuplicates, noteOnRejected, noteOnReplaced, notesOn } from './notes';

export type { ImportOptions };

/** Counts the lines of a file that no import has taken yet. Throws, with nothing stored, if it is refused. */
export async function importFile(
  runtime: Runtime,
  source: FileSource,
  options: ImportOptions = {},
): Promise<ImportResult> {
  let checked: CheckedFile | undefined;
  let result = stoppedImport(options.name ?? '', new ImportTotals());
  try {
    checked = await checkFile(runtime, source, options);
    await importChecked(runtime, [checked], options, (imported) => (result = imported));
  } catch (error) {
    if (!options.signal?.aborted || error instanceof Refusal) throw error;
  } finally {
    await checked?.file.close();
  }
  return result;
}

/** Imports the files in order, until one is stopped. If one of them is refused, nothing is stored. */
export async function importChecked(
  runtime: Runtime,
  files: CheckedFile[],
  options: ImportOptions,
  onResult: (result: ImportResult) => void,
): Promise<void> {
  const plan = await planImports(runtime.store, files, options);
  if (plan.replaced.length === 0) return importPlanned(runtime, plan, options, onResult);
  const { halfReplaced, undoReplaced } = await import('./replace');
  await undoReplaced(runtime, plan, options);
  await importPlanned(runtime, plan, options, (result) => {
    onResult(result);
    if (result.stopped) throw new Error('The import was stopped.');
  }).catch((error: unknown) => {
    throw halfReplaced(plan, error);
  });
}

async function importPlanned(
  runtime: Runtime,
  plan: ImportPlan,
  options: ImportOptions,
  onResult: (result: ImportResult) => void,
): Promise<void> {
  for (const [index, planned] of plan.files.entries()) {
    const firstNotes = options.replace && index === 0 ? [noteOnReplaced(plan, true)] : [];
    const result = await importOne(runtime, planned, options, firstNotes);
    onResult(result);
    if (result.stopped) return;
  }
}

async function importOne(
  runtime: Runtime,
  planned: PlannedFile,
  options: ImportOptions,
  firstNotes: Sentence[],
): Promise<ImportResult> {
  const { checked } = planned;
  const { file, reading } = checked;
  let bytes = 0;
  const report = (): void =>
    options.onProgress?.(
      {
        phase: 'importing',
        bytes,
        totalBytes: Math.max(bytes, file.size),
        summary: totals.summary,
      },
      file.name,
    );
  const totals = new ImportTotals(report);
  const onRead = (read: number): void => {
    bytes = read;
    report();
  };
  for (;;) {
    const ownBefore = totals.lines;
    try {
      // Once this import has counted some of the file again, starting over would count that part a third time.
      const claim = await claimChecked(runtime.store, checked, reading.again && ownBefore === 0);
      const importer = new FileImporter(runtime.pipeline, claim, reading, totals);
      await importer.takeAll(file.bytes(onRead));
      const alreadyImported = Math.max(0, importer.alreadyImported - ownBefore);
      const notes = [...firstNotes, ...notesOn({ ...planned, claim }, alreadyImported), ...totals.notes.values()];
      if (rejectedIn(totals.summary) > 0) notes.push(noteOnRejected(checked));
      if (totals.summary.conversions?.duplicates && !addsUpItems(reading)) notes.push(noteOnDuplicates(checked));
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
