import type { PaymentsImport } from '@/lib/shop/payments';
import { advertiserName } from '@/server/access/account-fields';
import { stopSignal } from '@/server/cli/stop-signal';
import { attributeAll } from '@/server/conversions/attribution';
import { AppError } from '@/server/errors';
import { type Runtime, withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { filesOf, tidyName } from '@/server/shop/datasets/datasets';
import { findFiles, nameOfLog } from '@/server/shop/find-files';
import { withScratch } from '@/server/shop/folders';
import { importPayments, type PaymentsRequest } from '@/server/shop/payments/import-payments';
import { listDatasets } from '@/server/store/shop/datasets';

export interface PaymentsFlags {
  actions?: string[];
  dataset?: string;
  advertiser?: string;
  dateOrder?: 'dmy' | 'mdy';
  format: 'table' | 'json';
}

export async function runPayments(flags: PaymentsFlags): Promise<void> {
  if (!flags.actions && flags.dataset === undefined)
    throw new AppError('bad_option', 'Give the visit log with --actions, or an uploaded data set with --dataset.');
  const { data: advertiser, error } = advertiserName.optional().safeParse(flags.advertiser);
  if (error) throw new AppError('bad_option', `--advertiser ${error.issues[0]!.message}.`);
  const signal = stopSignal();
  const result = await withRuntime(loadSettings(), (runtime) =>
    withScratch(runtime.settings.DATA_DIR, 'upload', async (scratch) => {
      const request = { ...(await findLog(runtime, flags, scratch)), advertiser, dateOrder: flags.dateOrder };
      const imported = await importPayments(runtime, request, signal);
      await attributeAll(runtime, signal);
      return imported;
    }),
  ).catch((failure: unknown) => {
    throw signal.aborted
      ? new AppError('stopped', 'The import was stopped. Run it again to go on from there.')
      : failure;
  });
  console.log(flags.format === 'json' ? JSON.stringify(result) : describe(result));
}

async function findLog(
  runtime: Runtime,
  flags: PaymentsFlags,
  scratch: string,
): Promise<Pick<PaymentsRequest, 'name' | 'actions'>> {
  if (flags.actions) {
    const actions = await findFiles(flags.actions, scratch, runtime.settings.SHOP_DATABASE_URL);
    return { name: tidyName(nameOfLog(actions)), actions };
  }
  const all = await runtime.store.read(listDatasets);
  const named = all.filter(({ datasetId, name }) => [datasetId, name].includes(flags.dataset!));
  if (named.length === 1) return { name: named[0]!.name, actions: filesOf(runtime, named[0]!).actions };
  const choices = (named.length > 0 ? named : all).map(({ datasetId, name }) => `${datasetId} (${name})`).join(', ');
  const cause = `${named.length > 0 ? 'Several data sets have' : 'No data set has'} the name or id "${flags.dataset}"`;
  throw new AppError('bad_option', `${cause}; ${choices ? `give one of ${choices}` : 'none has been uploaded'}.`);
}

function describe({
  received,
  accepted,
  duplicates,
  rejected,
  alreadyImported,
  withoutUser,
  badRows,
}: PaymentsImport): string {
  const count = new Intl.NumberFormat('en').format;
  return [
    `Payments received: ${count(received)}. Accepted: ${count(accepted)}. Duplicates: ${count(duplicates)}. Rejected: ${count(rejected)}.`,
    alreadyImported > 0 && `Imported before, and not counted again: ${count(alreadyImported)}.`,
    withoutUser > 0 && `Payments with no user, left out: ${count(withoutUser)}.`,
    badRows > 0 && `Bad rows, left out: ${count(badRows)}. "adpulse shop run" lists them.`,
  ]
    .filter(Boolean)
    .join('\n');
}
