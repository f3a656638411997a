import { z } from 'zod';
import { MAX_BULK_USERS } from '@/lib/blacklist';
import { notesFields } from '@/lib/i18n/define-messages';
import { type BlacklistImport, blacklistImportSchema } from '@/lib/schemas/blacklist';
import { authorOf, note } from '@/server/api/fields';
import { inGroups } from '@/server/export/columns';
import { limitedBody } from '@/server/http/body';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import type { Runtime } from '@/server/runtime';
import { flag } from '@/server/settings/fields';
import { notesOnIds } from '@/server/sources/files/list-ids';
import type { Author } from '@/server/store/accounts/accounts';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import type { Store } from '@/server/store/store';
import { readUsers, refuse, USER_COLUMNS, type UserTable } from './read-users';

const MAX_FILE_BYTES = 256 * 1024 * 1024;
/** Batches wait for each of these changes, so they are kept short. */
const USERS_PER_CHANGE = 2000;

async function checkUsers(table: UserTable): Promise<BlacklistImport> {
  const result: BlacklistImport = { listed: 0, blocked: 0 };
  const userIds = new Set<string>();
  for await (const group of inGroups(readUsers(table), USERS_PER_CHANGE)) {
    const ids = group.map(({ userId }) => userId);
    const notes = result.notes ? [] : notesOnIds(ids);
    if (notes.length > 0) Object.assign(result, notesFields(notes));
    result.listed += ids.length;
    if (userIds.size <= MAX_BULK_USERS) for (const id of ids) userIds.add(id);
  }
  return { ...result, userIds: userIds.size > MAX_BULK_USERS ? undefined : [...userIds] };
}

/** The whole file is checked first. If the database then fails part way, sending the file again finishes the job. */
async function importUsers(store: Store, table: UserTable, { actor, note }: Author): Promise<BlacklistImport> {
  const result = { ...(await checkUsers(table)), userIds: undefined };
  for await (const group of inGroups(readUsers(table), USERS_PER_CHANGE)) {
    const requests = group.map((user) => ({
      userId: user.userId,
      reason: 'imported' as const,
      note: user.note || note,
    }));
    result.blocked += await store.change((db) => blockUsers(db, requests, actor));
  }
  return result;
}

export function blacklistImportEndpoints({ store }: Runtime): Endpoint[] {
  return [
    endpoint({
      method: 'POST',
      path: '/api/v1/blacklist',
      access: 'desk',
      summary: 'Block the users in a file: one id a line, or a table with a column such as user_id',
      query: z.object({ note, dryRun: flag.optional().describe('Only reads the list, and blocks nobody.') }),
      consumes: ['text/plain', 'text/csv', 'application/octet-stream'],
      returns: blacklistImportSchema,
      async handle({ query, caller, request }) {
        if (/^multipart\//i.test(request.headers['content-type'] ?? '')) {
          refuse({
            en: 'Send the list itself as the body, as with curl --data-binary @FILE, and not as a form.',
            zh: '请把名单本身作为请求体发送，不要使用表单。',
          });
        }
        const { openTable } = await import('@/server/sources/files/table');
        const options = { columns: USER_COLUMNS, required: ['userId' as const], maxUnpackedBytes: 4 * MAX_FILE_BYTES };
        const table = await openTable(limitedBody(request, MAX_FILE_BYTES), options);
        try {
          return await (query.dryRun ? checkUsers(table) : importUsers(store, table, authorOf(caller, query)));
        } finally {
          await table.close();
        }
      },
    }),
  ];
}
