import { z } from 'zod';
import { MAX_UPLOAD_BYTES } from '@/lib/uploads';
import { pageSchema } from '@/server/export/params';
import { limitedBody } from '@/server/http/body';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import type { Uploads } from '@/server/sources/uploads/uploads';
import { recordAudit } from '@/server/store/audit/record-audit';
import { fileNameSchema, holdsSchema, uploadOptionsSchema, uploadSchema } from '@/lib/schemas/uploads';

const PATH = '/api/v1/imports';
const one = { access: 'admin', params: z.object({ id: z.string() }), returns: uploadSchema } as const;

export function uploadEndpoints({ store }: Runtime, uploads: Uploads): Endpoint[] {
  return [
    endpoint({
      method: 'POST',
      path: PATH,
      access: 'admin',
      summary: 'Upload a file of clicks or conversions and begin to check it; nothing is counted yet',
      query: z.object({ name: fileNameSchema, holds: holdsSchema }),
      consumes: ['application/octet-stream'],
      returns: uploadSchema,
      handle: ({ query: { name, ...options }, request }) =>
        uploads.add(name, limitedBody(request, MAX_UPLOAD_BYTES), options),
    }),
    endpoint({
      method: 'GET',
      path: PATH,
      access: 'admin',
      summary: "This instance's uploads of the last hour",
      returns: pageSchema(uploadSchema),
      handle: async () => ({
        rows: await Promise.all(uploads.list().map((each) => uploads.describe(each))),
        next: null,
      }),
    }),
    endpoint({
      ...one,
      method: 'GET',
      path: `${PATH}/:id`,
      summary: "An upload's state, progress, preview and result",
      handle: async ({ params }) => uploads.describe(uploads.get(params.id).view),
    }),
    endpoint({
      ...one,
      method: 'POST',
      path: `${PATH}/:id/check`,
      summary: 'Check an upload again, with other options',
      body: uploadOptionsSchema,
      async handle({ params, body }) {
        const upload = uploads.get(params.id);
        upload.check(body);
        return upload.view;
      },
    }),
    endpoint({
      ...one,
      method: 'POST',
      path: `${PATH}/:id/start`,
      summary: 'Import an upload as its last check read it',
      async handle({ params, caller }) {
        const upload = uploads.get(params.id);
        const { state, name, bytes, options } = upload.view;
        // First, so that no import goes unrecorded.
        const entry = {
          actor: caller.name,
          action: 'file_import' as const,
          subject: name,
          details: { bytes, ...options },
        };
        if (state === 'ready') await store.write((db) => recordAudit(db, [entry]));
        uploads.get(params.id).import(caller.name!);
        return upload.view;
      },
    }),
    endpoint({
      ...one,
      method: 'POST',
      path: `${PATH}/:id/stop`,
      summary: 'Stop an import after its current batch',
      async handle({ params }) {
        const upload = uploads.get(params.id);
        if (upload.view.state === 'importing') await upload.stop();
        return upload.view;
      },
    }),
    endpoint({
      method: 'DELETE',
      path: `${PATH}/:id`,
      access: 'admin',
      params: one.params,
      summary: 'Discard an upload; what it has imported stays',
      handle: ({ params }) => uploads.discard(params.id),
    }),
  ];
}
