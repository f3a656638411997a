// A visit log's payments come in as any file of conversions does, so they count once and the import can be undone.
import { join } from 'node:path';
import { conversionSummary } from '@/lib/click';
import { type ShopParams, shopParamsSchema } from '@/lib/shop/params';
import type { PaymentsImport } from '@/lib/shop/payments';
import { AppError, Refusal } from '@/server/errors';
import { runInWorker } from '@/server/jobs/worker-process';
import type { Runtime } from '@/server/runtime';
import { withScratch } from '@/server/shop/folders';
import { readingOf, type SourceFile } from '@/server/shop/job';
import { SHOP_WORKER } from '@/server/shop/tasks/task-runner';
import type { JobEnd, UploadRequest } from '@/server/sources/uploads/upload.worker';
import { UPLOAD_WORKER } from '@/server/sources/uploads/uploads';
import type { PaymentsJob, WrittenPayments } from './write-payments';

export interface PaymentsRequest extends Pick<ShopParams, 'dateOrder'> {
  /** What the list of imports calls the log. */
  name: string;
  actions: SourceFile[];
  /** Whose shop it is. Payments are then credited only to clicks on that advertiser's ads. */
  advertiser?: string;
}

export function importPayments(
  { settings }: Runtime,
  { name, actions, advertiser, dateOrder }: PaymentsRequest,
  signal: AbortSignal,
): Promise<PaymentsImport> {
  return withScratch(settings.DATA_DIR, 'upload', async (scratch) => {
    const path = join(scratch, 'payments.csv');
    const job: PaymentsJob = {
      files: { actions, cities: [], products: [], users: [] },
      params: shopParamsSchema.parse({ dateOrder }),
      limits: { scratch, memoryMb: settings.SHOP_MEMORY_MB, threads: settings.SHOP_THREADS },
      ...readingOf(settings),
      payments: { path, advertiser },
    };
    const { written, ...leftOut } = await runInWorker<PaymentsJob, WrittenPayments>(SHOP_WORKER, job, signal);
    if (written === 0) throw noPayments(name);

    const request: UploadRequest = {
      work: 'import',
      settings,
      path,
      options: { holds: 'conversions', name, encoding: 'utf-8' },
    };
    const { result, problem } = await runInWorker<UploadRequest, JobEnd>(UPLOAD_WORKER, request, signal);
    if (problem)
      throw new Refusal(
        problem.code,
        { en: problem.message, zh: problem.messageZh ?? problem.message },
        problem.code === 'store_unavailable' ? 503 : 400,
      );
    if (!result || result.stopped)
      throw new AppError('stopped', 'The import was stopped. Run it again to go on from there.', 503);
    return {
      ...(result.summary.conversions ?? conversionSummary()),
      alreadyImported: result.alreadyImported,
      ...leftOut,
    };
  });
}

function noPayments(name: string): Refusal {
  return new Refusal('no_payments', {
    en: `No row of ${name} has both a user_id and a payment in pay_category_ids or pay_product_ids, so nothing was imported.`,
    zh: `${name} 中没有同时带有用户 ID 和支付品类或支付商品的行，因此未导入任何内容。`,
  });
}
