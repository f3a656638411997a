import type { RecordKind } from '@/lib/fields';
import { correct } from '@/server/cli/correct/run';
import { AppError } from '@/server/errors';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { openOptionsOf } from '@/server/sources/files/checked-file';
import { findImportOf } from '@/server/sources/files/imported-files';
import { InputFile } from '@/server/sources/files/input-file';
import type { Store } from '@/server/store/store';
import type { ImportFlags } from './run';

/** Every file is looked up before any is taken out, so that one that was never imported leaves all as it is. */
export function undoImports(
  paths: string[],
  { format, note, dryRun, sheet }: ImportFlags,
  holds: RecordKind,
): Promise<void> {
  return withRuntime(loadSettings(), async (runtime) => {
    const importIds = new Set<string>();
    for (const path of paths) {
      const file = await InputFile.open(path, openOptionsOf(runtime, { holds }));
      try {
        importIds.add(await findImportOfSheet(runtime.store, file, sheet));
      } finally {
        await file.close();
      }
    }
    for (const importId of importIds)
      await correct(runtime, { kind: 'import_undo', importId }, { format, note, dryRun });
  });
}

/** With no sheet named, a workbook's import is that of the first of its sheets that was imported. */
async function findImportOfSheet(store: Store, file: InputFile, wanted: string | undefined): Promise<string> {
  for (const sheet of wanted === undefined && file.sheets.length > 1 ? file.sheets : [wanted]) {
    file.chooseSheet(sheet);
    const id = await findImportOf(store, file);
    if (id !== undefined) return id;
  }
  throw new AppError(
    'import_not_found',
    `${file.name} was not imported${file.holds === 'clicks' ? '' : ' as conversions'}, or its content has changed since.`,
    404,
  );
}
