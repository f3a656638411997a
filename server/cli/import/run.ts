import { statSync } from 'node:fs';
import { addSummaries, conversionsIn, conversionSummary, emptySummary, rejectedIn, type Summary } from '@/lib/click';
import type { RecordKind } from '@/lib/fields';
import { stopSignal } from '@/server/cli/stop-signal';
import { attributeAll } from '@/server/conversions/attribution';
import { AppError, Refusal } from '@/server/errors';
import { printTable } from '@/server/export/print';
import {
  addsUpItems,
  FLAG_NAMES,
  type ReadOptions,
  readOptionsSchemaOf,
  readsConversions,
} from '@/server/input/options';
import { createRuntime, foldAtExit, type Runtime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { type CheckedFile, checkFile, type ImportOptions } from '@/server/sources/files/checked-file';
import { ImportTotals } from '@/server/sources/files/file-importer';
import { followPipe } from '@/server/sources/files/follow/follow-pipe';
import { PipeReader } from '@/server/sources/files/follow/pipe-reader';
import { followFile } from '@/server/sources/files/follow/follower';
import { importChecked } from '@/server/sources/files/import-file';
import { previewFiles } from '@/server/sources/files/preview-file';
import { describeReading, describeRejections, describeSummary, firstConversions, firstRows } from './describe';
import { ProgressBar } from './progress-bar';

export interface ImportFlags extends Partial<Record<keyof ReadOptions, string>> {
  format: 'table' | 'json';
  encoding?: string;
  sheet?: string;
  dryRun?: boolean;
  again?: boolean;
  replace?: boolean;
  follow?: boolean;
  undo?: boolean;
  note?: string;
}

interface Job {
  runtime: Runtime;
  paths: string[];
  options: ImportOptions & { signal: AbortSignal };
  json: boolean;
  bar: ProgressBar;
}

export async function runImport(paths: string[], flags: ImportFlags, holds: RecordKind): Promise<void> {
  if (flags.note !== undefined) throw new AppError('bad_option', '--note goes only with --undo; leave it out.');
  const { encoding, sheet, again, replace } = flags;
  const bar = new ProgressBar();
  const onProgress: ImportOptions['onProgress'] = (progress, name) => bar.show(name, progress);
  const options = {
    ...parseReadFlags(flags, holds),
    holds,
    encoding,
    sheet,
    again,
    replace,
    onProgress,
    signal: stopSignal(),
  };
  const needsWholeFile = addsUpItems(options);
  if (needsWholeFile && flags.follow)
    throw new AppError('bad_option', '--follow cannot add up the items of an order, since more of them may come.');
  // The store is opened only once the files are understood, since making one fixes its time zone.
  const runtime = await createRuntime(loadSettings());
  const job = { runtime, paths, options, json: flags.format === 'json', bar };
  try {
    if (flags.dryRun) await preview(job);
    else if (paths.length === 1 && paths[0] === '-' && !replace && !needsWholeFile)
      await importPipe(job, flags.follow ?? false);
    else await (flags.follow ? follow(job) : importAll(job));
    if (!flags.dryRun && !options.signal.aborted) await attributeAll(runtime, options.signal);
  } catch (error) {
    throw options.signal.aborted && !(error instanceof Refusal)
      ? new AppError('stopped', 'The import was stopped. Run it again to go on from there.')
      : error;
  } finally {
    job.bar.clear();
    await foldAtExit(runtime);
    await runtime.store.close();
  }
}

function parseReadFlags(flags: ImportFlags, holds: RecordKind): ReadOptions {
  const { data, error } = readOptionsSchemaOf(holds).safeParse(flags);
  if (data) return data;
  const { path, message } = error.issues[0]!;
  throw new AppError('bad_option', `${FLAG_NAMES[path[0] as keyof ReadOptions]} ${message}.`);
}

function printTotal({ json, options }: Job, name: string, summary: Summary): void {
  const { received, counted, filtered, rejected, impressions, skipped } = summary;
  const conversions = readsConversions(options) ? (summary.conversions ?? conversionSummary()) : undefined;
  const inOrder = { received, counted, filtered, rejected, impressions, skipped, conversions };
  const figures = options.holds === 'conversions' ? conversionsIn(summary) : inOrder;
  console.log(json ? JSON.stringify(figures) : describeSummary(name, summary, options.holds));
}

function tell(lines: string[]): void {
  for (const line of lines) console.error(line);
}

/** Every file is checked before any is counted, so that one that is not understood leaves nothing stored. */
async function importAll(job: Job, piped?: AsyncIterable<Buffer>): Promise<void> {
  const { runtime, paths, options, json, bar } = job;
  const files: CheckedFile[] = [];
  let total = emptySummary();
  try {
    for (const path of paths) files.push(await checkFile(runtime, piped ?? path, options));
    await importChecked(runtime, files, options, (result) => {
      bar.clear();
      total = addSummaries(total, result.summary);
      tell(describeRejections(result.rejections, rejectedIn(result.summary)));
      if (!json) console.log(describeSummary(result.name, result.summary, options.holds));
      if (!result.stopped) tell(result.notes);
    });
  } finally {
    await Promise.all(files.map(({ file }) => file.close()));
  }
  if (json || paths.length > 1) printTotal(job, 'Total', total);
  options.signal.throwIfAborted();
}

async function preview(job: Job): Promise<void> {
  const previews = await previewFiles(job.runtime, job.paths, job.options);
  job.bar.clear();
  if (job.json) return console.log(JSON.stringify({ files: previews }));
  for (const file of previews) {
    console.log(`${describeReading(file).join('\n')}\n`);
    if (file.clicks.length > 0) await printTable('table', { ...firstRows(file), lang: 'en' });
    if (file.conversions?.first.length) await printTable('table', { ...firstConversions(file), lang: 'en' });
    console.log(['', ...describeRejections(file.rejections, file.unreadable), ...file.notes].join('\n'));
  }
  console.log('Nothing was stored.');
}

function reportingTotals(): ImportTotals {
  return new ImportTotals(
    (added, rejections) => tell(describeRejections(rejections, rejectedIn(added))),
    (note) => tell([note]),
  );
}

async function importPipe(job: Job, isEndless: boolean): Promise<void> {
  const options = { ...job.options, name: 'stdin' };
  const [pipe, totals] = [new PipeReader(process.stdin), reportingTotals()];
  try {
    const file = await followPipe(job.runtime, pipe, { ...options, onProgress: undefined, totals, isEndless });
    if (file) await importAll({ ...job, options }, file);
    else printTotal(job, options.name, totals.summary);
  } finally {
    pipe.close();
  }
}

async function follow(job: Job): Promise<void> {
  const { runtime, paths, options } = job;
  const unfit = paths.find((path) => path === '-' || statSync(path, { throwIfNoEntry: false })?.isFile() === false);
  if (unfit) throw new AppError('bad_option', `--follow needs a log file, and ${unfit} is not one.`);
  await runtime.store.open();
  tell([`Following ${paths.join(', ')}. Stop with Ctrl-C.`]);
  const totals = reportingTotals();
  const failed = new AbortController();
  const signal = AbortSignal.any([options.signal, failed.signal]);
  await Promise.all(
    paths.map((path) =>
      followFile(runtime, path, { ...options, signal, totals }).catch((error: unknown) => failed.abort(error)),
    ),
  );
  failed.signal.throwIfAborted();
  printTotal(job, 'Total', totals.summary);
}
