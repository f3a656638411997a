// The first half of `import --replace`: undoing the imports that the files take the place of.
import { MAX_NOTE_LENGTH } from '@/lib/audit';
import { hasEnded } from '@/lib/corrections';
import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import { problemMessages } from '@/lib/messages/problems';
import { previewCorrection } from '@/server/corrections/preview';
import { CorrectionRunner } from '@/server/corrections/runner';
import { startCorrection } from '@/server/corrections/start';
import { AppError, messageOf, Refusal, StoreUnavailable } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import type { StoredImport } from '@/server/store/corrections/imports';
import type { ImportOptions } from './checked-file';
import { type ImportPlan, listImports } from './import-plan';

function undoOf({ id }: StoredImport): { kind: 'import_undo'; selection: { importId: string } } {
  return { kind: 'import_undo', selection: { importId: id } };
}

/** Tries every undo without making it, so that one that is refused leaves all the imports standing. */
export async function checkReplacing(runtime: Runtime, { replaced }: ImportPlan): Promise<void> {
  for (const earlier of replaced) {
    await previewCorrection(runtime, undoOf(earlier)).catch((error: unknown) => {
      if (!(error instanceof AppError) || error instanceof StoreUnavailable) throw error;
      const message = {
        en: `The import of ${earlier.name} cannot be undone, so it was not replaced. ${error.message}`,
        zh: `${earlier.name} 的导入无法撤销，因此未做任何替换。${problemMessages.zh.codes[error.code] ?? ''}`,
      };
      throw new Refusal(error.code, message, error.status);
    });
  }
}

export async function undoReplaced(runtime: Runtime, plan: ImportPlan, options: ImportOptions): Promise<void> {
  const { signal, actor = 'command line' } = options;
  await checkReplacing(runtime, plan);
  signal?.throwIfAborted();
  const note = `Replaced by ${plan.files.map(({ checked }) => checked.file.name).join(', ')}`.slice(0, MAX_NOTE_LENGTH);
  const runner = new CorrectionRunner(runtime);
  try {
    for (const earlier of plan.replaced) {
      const id = await startCorrection(runtime, { ...undoOf(earlier), actor, note });
      const { state, problem } = await runner.waitFor(id, signal);
      if (!hasEnded(state)) throw new Error(`Correction ${id} is unfinished.`);
      if (state !== 'done') throw new Error(problem ?? `Correction ${id} did not finish.`);
    }
  } catch (error) {
    throw halfReplaced(plan, error);
  } finally {
    await runner.stop();
  }
}

/** For a failure or a stop after the first undo began, when the old clicks may be out and the new ones not yet in. */
export function halfReplaced({ replaced }: ImportPlan, cause: unknown): Refusal {
  const list = listImports(replaced);
  const state: Sentence = {
    en: `Replacing ${list.en} stopped part way, so its lines may be missing from the counts. Import the same file in the same way again to finish it.`,
    zh: `替换 ${list.zh} 的操作中途停止，统计中可能暂时缺少它的数据。请用同样的方式再次导入该文件以完成替换。`,
  };
  const why = { en: messageOf(cause), zh: `（${messageOf(cause)}）` };
  return new Refusal('half_replaced', joinSentences(state, why), 409, { cause });
}
