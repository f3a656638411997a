import { z } from 'zod';
import { hasEnded } from '@/lib/corrections';
import type { Correction } from '@/lib/schemas/corrections';
import { noteOf, requestSchema, toRequest } from '@/server/api/corrections/request-schema';
import { changeParams, changesTable, correctionsTable } from '@/server/api/corrections/tables';
import { flagOf } from '@/server/cli/flags';
import { stopSignal } from '@/server/cli/stop-signal';
import { attributeAll } from '@/server/conversions/attribution';
import { previewCorrection } from '@/server/corrections/preview';
import { CorrectionRunner } from '@/server/corrections/runner';
import { startCorrection } from '@/server/corrections/start';
import { AppError, StoreUnavailable } from '@/server/errors';
import { type PrintFormat, printTable } from '@/server/export/print';
import { allRows, type TableRoute } from '@/server/export/table-response';
import { type Runtime, withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { listUnfinished } from '@/server/store/corrections/corrections';
import type { Store } from '@/server/store/store';
import { describeCorrection, describeProgress, printPreview } from './describe';

export type CorrectFlags = { format: PrintFormat; user?: string[] } & Record<string, unknown>;

const RESUME_HINT = 'A running server finishes it by itself, and so does "adpulse correct resume".';
/** When the output is not a terminal, progress is a line this often. */
const PROGRESS_LINE_MS = 10_000;
const FLAG_OF_FIELD: Record<string, string> = { userIds: '--user', correctionId: 'The id', auditId: 'The id' };

function parseFlags<T>(schema: z.ZodType<T>, flags: object): T {
  const result = schema.safeParse(flags);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  const field = String(path[0]);
  throw new AppError('bad_request', `${FLAG_OF_FIELD[field] ?? flagOf(field)} ${message.replace(/\.$/, '')}.`);
}

export function runCorrection(fields: object, flags: CorrectFlags): Promise<void> {
  return withRuntime(loadSettings(), (runtime) => correct(runtime, fields, flags));
}

export async function correct(
  runtime: Runtime,
  fields: object,
  { format, user, ...flags }: CorrectFlags,
): Promise<void> {
  const body = parseFlags(requestSchema, { ...fields, ...flags, ...(user && { userIds: user }) });
  const request = await toRequest(runtime.store, body);
  if (body.dryRun) {
    const preview = await previewCorrection(runtime, request);
    return format === 'json' ? console.log(JSON.stringify(preview)) : printPreview(body.kind, preview);
  }
  const note = noteOf(body, '--note');
  await finish(runtime, await startCorrection(runtime, { ...request, actor: 'command line', note }), format);
}

export function runResume({ format }: CorrectFlags): Promise<void> {
  return withRuntime(loadSettings(), async (runtime) => {
    const unfinished = await runtime.store.read(listUnfinished);
    if (unfinished.length === 0) console.error('No correction is unfinished.');
    for (const { id } of unfinished) await finish(runtime, id, format);
  });
}

let stopping: AbortSignal | undefined;

async function finish(runtime: Runtime, id: number, format: PrintFormat): Promise<void> {
  const runner = new CorrectionRunner(runtime);
  let shownAt = performance.now();
  function showProgress(correction: Correction): void {
    if (process.stderr.isTTY) return void process.stderr.write(`\r\x1b[K${describeProgress(correction)}`);
    if (performance.now() - shownAt < PROGRESS_LINE_MS) return;
    console.error(describeProgress(correction));
    shownAt = performance.now();
  }

  let correction: Correction;
  try {
    correction = await runner.waitFor(id, (stopping ??= stopSignal()), showProgress);
  } catch (error) {
    if (!(error instanceof StoreUnavailable)) throw error;
    throw new StoreUnavailable(`${error.message} Correction ${id} may be unfinished. ${RESUME_HINT}`);
  } finally {
    await runner.stop();
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
  if (!hasEnded(correction.state)) throw new AppError('stopped', `Correction ${id} is unfinished. ${RESUME_HINT}`);
  await attributeAll(runtime, stopping);
  console.log(format === 'json' ? JSON.stringify(correction) : describeCorrection(correction));
  if (correction.state === 'failed') throw new AppError('correction_failed', correction.problem!);
}

export function runList({ format }: CorrectFlags): Promise<void> {
  return print(format, correctionsTable);
}

export function runChanges({ format, ...flags }: CorrectFlags): Promise<void> {
  return print(format, (store) => changesTable(store, parseFlags(z.object(changeParams), flags)));
}

function print<Row>(format: PrintFormat, tableOf: (store: Store) => TableRoute<Row>): Promise<void> {
  return withRuntime(loadSettings(), ({ store }) => {
    const { columns, page } = tableOf(store);
    return printTable(format, { columns, lang: 'en', rows: allRows(page) });
  });
}
