import { z } from 'zod';
import { TOKEN_ROLES } from '@/lib/accounts';
import { columnTitles } from '@/lib/messages/columns';
import { tokenRowSchema } from '@/lib/schemas/accounts';
import { advertiserName, grantOf, newName, typedName } from '@/server/access/account-fields';
import type { Gate } from '@/server/access/gate';
import { digest, randomSecret, TOKEN_PREFIX } from '@/server/access/secrets';
import { namedColumns } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { createToken, listTokens, revokeToken } from '@/server/store/accounts/tokens';
import { authorOf, note } from '@/server/api/fields';

const path = '/api/v1/tokens';
const role = z.enum(TOKEN_ROLES);

export function tokenEndpoints({ store }: Runtime, gate: Gate): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path,
      access: 'admin',
      summary: 'List the API tokens, without their secrets',
      query: z.object(tableParams),
      returns: pageSchema(tokenRowSchema),
      handle: async ({ query }) =>
        answerTable(query, {
          name: 'tokens',
          columns: namedColumns(columnTitles.tokens),
          page: pagesOf(await store.read(listTokens)),
        }),
    }),
    endpoint({
      method: 'POST',
      path,
      access: 'admin',
      summary: 'Make an API token, which is shown only in this answer',
      body: z.strictObject({ name: newName, role, advertiser: advertiserName.nullish(), note }),
      returns: z.object({ name: z.string(), role, advertiser: z.string().nullable(), token: z.string() }),
      async handle({ body, caller }) {
        const made = { name: body.name, ...grantOf(body) };
        const token = TOKEN_PREFIX + randomSecret();
        await store.write((db) => createToken(db, { ...made, hash: digest(token) }, authorOf(caller, body)));
        return { ...made, token };
      },
    }),
    endpoint({
      method: 'DELETE',
      path: `${path}/:name`,
      access: 'admin',
      summary: 'Revoke an API token',
      params: z.object({ name: typedName }),
      body: z.strictObject({ note }),
      async handle({ params, body, caller }) {
        await store.write((db) => revokeToken(db, params.name, authorOf(caller, body)));
        await gate.recheck();
      },
    }),
  ];
}
