import { z } from 'zod';
import { ACCOUNT_ROLES } from '@/lib/accounts';
import { columnTitles } from '@/lib/messages/columns';
import { accountRowSchema } from '@/lib/schemas/accounts';
import { advertiserName, grantOf, newName, newPassword, typedName } from '@/server/access/account-fields';
import type { Gate } from '@/server/access/gate';
import { hashPassword } from '@/server/access/secrets';
import { namedColumns } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import {
  changePassword,
  changeRole,
  createAccount,
  deleteAccount,
  listAccounts,
} from '@/server/store/accounts/accounts';
import { authorOf, note } from '@/server/api/fields';

const path = '/api/v1/accounts';
const params = z.object({ name: typedName });
const role = z.enum(ACCOUNT_ROLES);
const advertiser = advertiserName.nullish();

export function accountEndpoints({ store }: Runtime, gate: Gate): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path,
      access: 'admin',
      summary: 'List the accounts',
      query: z.object(tableParams),
      returns: pageSchema(accountRowSchema),
      handle: async ({ query }) =>
        answerTable(query, {
          name: 'accounts',
          columns: namedColumns(columnTitles.accounts),
          page: pagesOf(await store.read(listAccounts)),
        }),
    }),
    endpoint({
      method: 'POST',
      path,
      access: 'admin',
      summary: 'Add an account',
      body: z.strictObject({ name: newName, role, advertiser, password: newPassword, note }),
      async handle({ body, caller }) {
        const account = { name: body.name, ...grantOf(body), passwordHash: await hashPassword(body.password) };
        await store.write((db) => createAccount(db, account, authorOf(caller, body)));
      },
    }),
    endpoint({
      method: 'PATCH',
      path: `${path}/:name`,
      access: 'admin',
      summary: "Change an account's role, or set its password and sign it out",
      params,
      body: z
        .strictObject({ role: role.optional(), advertiser, password: newPassword.optional(), note })
        .refine((body) => body.role ?? body.password, 'Give a role or a password.')
        .refine((body) => body.role ?? !body.advertiser, 'Give the role advertiser with "advertiser".'),
      async handle({ params: { name }, body, caller, request }) {
        const hash = body.password && (await hashPassword(body.password));
        const session = await gate.cookie.read(request);
        await store.write(async (db) => {
          if (body.role) await changeRole(db, name, grantOf({ ...body, role: body.role }), authorOf(caller, body));
          if (hash) await changePassword(db, name, hash, authorOf(caller, body), session);
        });
        await gate.recheck();
      },
    }),
    endpoint({
      method: 'DELETE',
      path: `${path}/:name`,
      access: 'admin',
      summary: 'Remove an account',
      params,
      body: z.strictObject({ note }),
      async handle({ params: { name }, body, caller }) {
        await store.write((db) => deleteAccount(db, name, authorOf(caller, body)));
        await gate.recheck();
      },
    }),
  ];
}
