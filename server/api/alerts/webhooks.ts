import { z } from 'zod';
import { type AlertKind, CHOSEN_KINDS, SIGNED_KINDS, WEBHOOK_KINDS, type WebhookKind } from '@/lib/alerts';
import { LANGUAGES } from '@/lib/i18n/language';
import { columnTitles } from '@/lib/messages/columns';
import { type Webhook, webhookSchema } from '@/lib/schemas/alerts';
import { sendTest } from '@/server/alerts/send-test';
import { AppError } from '@/server/errors';
import { namedColumns } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { wholeNumber } from '@/server/settings/fields';
import { addWebhook, changeWebhook, getDestination, listWebhooks, removeWebhook } from '@/server/store/alerts/webhooks';

const PATH = '/api/v1/webhooks';

const text = (maxLength: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(maxLength)
    .refine((value) => !/[\p{Cc}\p{Cs}]/u.test(value), 'must be one line of plain text');

const name = text(64);
const kind = z.enum(WEBHOOK_KINDS);
const language = z.enum(LANGUAGES);
const url = text(2000).describe('For email, the recipients with commas between them');
const alertKinds = z
  .array(z.enum(CHOSEN_KINDS))
  .nullable()
  .describe('Null for all. That is the default, except for email, which by default gets only its scheduled reports');
const secret = text(500)
  .nullable()
  .describe(`Signs requests, for the kinds ${SIGNED_KINDS.join(', ')}`);

const params = z.object({ id: wholeNumber(1, 2 ** 31 - 1) });

const COLUMNS = namedColumns<Webhook>(columnTitles.webhooks);

const toStored = (kinds: AlertKind[] | null | undefined): string | null | undefined => kinds && JSON.stringify(kinds);

function checkAddress(
  kind: WebhookKind,
  address: string | undefined,
  { SMTP_URL, SMTP_FROM }: Runtime['settings'],
): void {
  if (address === undefined) return;
  if (kind !== 'email') {
    if (/^https?:$/.test(URL.parse(address)?.protocol ?? '')) return;
    throw new AppError('bad_request', 'url: must be an address that starts with https:// or http://');
  }
  if (!address.split(',').every((one) => z.email().safeParse(one.trim()).success))
    throw new AppError('bad_request', 'url: must be email addresses with commas between them');
  if (!SMTP_URL || !SMTP_FROM) throw new AppError('no_smtp', 'Email needs the settings SMTP_URL and SMTP_FROM.', 409);
}

function refuseUnusedSecret(kind: WebhookKind, secret: string | null | undefined): void {
  if (!secret || SIGNED_KINDS.includes(kind)) return;
  throw new AppError('bad_request', `A ${kind} webhook is not signed; leave the secret out.`);
}

export function webhookEndpoints(runtime: Runtime): Endpoint[] {
  const { store, settings } = runtime;
  return [
    endpoint({
      method: 'GET',
      path: PATH,
      access: 'admin',
      summary: 'Where alerts are sent',
      query: z.object(tableParams),
      returns: pageSchema(webhookSchema),
      handle: async ({ query }) =>
        answerTable(query, { name: 'webhooks', columns: COLUMNS, page: pagesOf(await store.read(listWebhooks)) }),
    }),
    endpoint({
      method: 'POST',
      path: PATH,
      access: 'admin',
      summary: 'Add a webhook',
      body: z.strictObject({
        name,
        kind,
        url,
        secret: secret.default(null),
        language: language.default('en'),
        alertKinds: alertKinds.optional(),
      }),
      returns: webhookSchema,
      handle({ body, caller }) {
        refuseUnusedSecret(body.kind, body.secret);
        checkAddress(body.kind, body.url, settings);
        // An email often goes to an advertiser, who must not hear of the others.
        const { alertKinds = body.kind === 'email' ? [] : null } = body;
        return store.write((db) => addWebhook(db, { ...body, alertKinds: toStored(alertKinds) ?? null }, caller.name));
      },
    }),
    endpoint({
      method: 'PATCH',
      path: `${PATH}/:id`,
      access: 'admin',
      summary: 'Change a webhook; what is left out stays',
      params,
      body: z.strictObject({ name, url, secret, language, alertKinds }).partial(),
      returns: webhookSchema,
      handle: ({ params: { id }, body, caller }) =>
        store.write(async (db) => {
          const { kind } = await getDestination(db, id);
          refuseUnusedSecret(kind, body.secret);
          checkAddress(kind, body.url, settings);
          return changeWebhook(db, id, { ...body, alertKinds: toStored(body.alertKinds) }, caller.name);
        }),
    }),
    endpoint({
      method: 'DELETE',
      path: `${PATH}/:id`,
      access: 'admin',
      summary: 'Remove a webhook',
      params,
      handle: ({ params: { id }, caller }) => store.write((db) => removeWebhook(db, id, caller.name)),
    }),
    endpoint({
      method: 'POST',
      path: `${PATH}/:id/test`,
      access: 'admin',
      summary: 'Send a test message, once',
      params,
      returns: z.object({ delivered: z.boolean(), error: z.string().nullable() }),
      async handle({ params: { id } }) {
        const destination = await store.read((db) => getDestination(db, id));
        const error = await sendTest(runtime, destination);
        return { delivered: error === null, error };
      },
    }),
  ];
}
