import { z } from 'zod';
import { datasetSchema } from '@/lib/shop/task';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { createDataset, removeDataset } from '@/server/shop/datasets/datasets';
import { listDatasets } from '@/server/store/shop/datasets';

export function datasetEndpoints(runtime: Runtime): Endpoint[] {
  const maxBytes = runtime.settings.SHOP_UPLOAD_MB * 1024 * 1024;
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/shop/datasets',
      access: 'reports',
      summary: 'The data sets, newest first, and the most that an upload may hold',
      returns: z.object({ rows: z.array(datasetSchema), maxBytes: z.int() }),
      handle: async () => ({ rows: await runtime.store.read(listDatasets), maxBytes }),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/shop/datasets',
      access: 'admin',
      summary: 'Upload a data set: files in the fields actions, cities, products and users, and a name',
      consumes: ['multipart/form-data'],
      returns: datasetSchema,
      async handle({ request, caller }) {
        const { receiveForm } = await import('./receive-form');
        return createDataset(runtime, caller.name, (save) => receiveForm(request, maxBytes, save));
      },
    }),
    endpoint({
      method: 'DELETE',
      path: '/api/v1/shop/datasets/:datasetId',
      access: 'admin',
      summary: "Delete a data set's files. Its tasks stay",
      params: z.object({ datasetId: z.string() }),
      handle: ({ params, caller }) => removeDataset(runtime, params.datasetId, caller.name),
    }),
  ];
}
