import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import type { Caller } from '@/lib/access';
import { type Correction, correctionSchema, previewSchema } from '@/lib/schemas/corrections';
import { previewCorrection } from '@/server/corrections/preview';
import type { CorrectionRunner } from '@/server/corrections/runner';
import type { Reading } from '@/server/click-log/scan';
import { startCorrection } from '@/server/corrections/start';
import { correctionNotFound } from '@/server/corrections/check';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { wholeNumber } from '@/server/settings/fields';
import { describeCorrection } from '@/server/store/corrections/reports';
import { AppError } from '@/server/errors';
import { noteOf, type RequestBody, requestSchema, toRequest } from './request-schema';

const path = '/api/v1/corrections';
const DEFAULT_WAIT_SECONDS = 20;

/** Starts a correction for an admin, and resolves to how it stands when it has ended or the wait is over. */
export type Correct = (body: RequestBody, caller: Caller) => Promise<Correction>;

export function correctWith(runtime: Runtime, runner: CorrectionRunner): Correct {
  return async (body, caller) => {
    const author = { actor: caller.name!, note: noteOf(body) };
    const id = await startCorrection(runtime, { ...(await toRequest(runtime.store, body)), ...author });
    return runner.waitFor(id, AbortSignal.timeout((body.waitSeconds ?? DEFAULT_WAIT_SECONDS) * 1000));
  };
}

/** Stops a scan of the log when its client has left. */
export function whileConnected(response: ServerResponse): Pick<Reading, 'onProgress'> {
  return {
    onProgress() {
      if (response.destroyed) throw new AppError('client_left', 'The client has left.');
    },
  };
}

export function correctionEndpoints(runtime: Runtime, correct: Correct): Endpoint[] {
  const { store } = runtime;
  const preview = async (body: RequestBody, response: ServerResponse): ReturnType<typeof previewCorrection> =>
    previewCorrection({ ...runtime, ...whileConnected(response) }, await toRequest(store, body));

  return [
    endpoint({
      method: 'POST',
      path,
      access: 'desk',
      summary: 'Restore or void clicks, or undo a correction, an import or a rule change',
      body: requestSchema,
      returns: z.union([correctionSchema, previewSchema]),
      handle: ({ body, caller, response }) => (body.dryRun ? preview(body, response) : correct(body, caller)),
    }),
    endpoint({
      method: 'POST',
      path: `${path}/preview`,
      access: 'desk',
      summary: 'What a correction would change, by day and advertiser',
      body: requestSchema,
      returns: previewSchema,
      handle: ({ body, response }) => preview(body, response),
    }),
    endpoint({
      method: 'GET',
      path: `${path}/:id`,
      access: 'desk',
      summary: 'One correction, with its progress',
      params: z.object({ id: wholeNumber(1, 2 ** 31 - 1) }),
      returns: correctionSchema,
      async handle({ params: { id } }) {
        const correction = await store.read((db) => describeCorrection(db, id));
        if (!correction) throw correctionNotFound(id);
        return correction;
      },
    }),
  ];
}
