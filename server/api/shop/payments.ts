import PQueue from 'p-queue';
import { z } from 'zod';
import { shopParamsSchema } from '@/lib/shop/params';
import { paymentsImportSchema } from '@/lib/shop/payments';
import { advertiserName } from '@/server/access/account-fields';
import { AppError } from '@/server/errors';
import type { Feature } from '@/server/feature';
import { endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { filesOf, requireDataset } from '@/server/shop/datasets/datasets';
import { importPayments } from '@/server/shop/payments/import-payments';

export function paymentsFeature(runtime: Runtime): Feature {
  // One at a time, which bounds their memory.
  const queue = new PQueue({ concurrency: 1 });
  const stopping = new AbortController();
  const route = endpoint({
    method: 'POST',
    path: '/api/v1/shop/datasets/:datasetId/conversions',
    access: 'admin',
    summary: "Import a data set's payments as conversions. Doing it again counts nothing twice",
    params: z.object({ datasetId: z.string() }),
    body: z.strictObject({
      advertiser: advertiserName.optional().describe("Credits the payments only to clicks on this advertiser's ads."),
      dateOrder: shopParamsSchema.shape.dateOrder,
    }),
    returns: paymentsImportSchema,
    async handle({ params, body }) {
      const dataset = await requireDataset(runtime, params.datasetId);
      const request = { ...body, name: dataset.name, actions: filesOf(runtime, dataset).actions };
      return queue.add(() => importPayments(runtime, request, stopping.signal));
    },
  });
  return {
    endpoints: [route],
    async stop() {
      stopping.abort(new AppError('stopped', 'The server is stopping. Import the payments again to go on.', 503));
      await queue.onIdle();
    },
  };
}
