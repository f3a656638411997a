import { z } from 'zod';
import { type Caller, mayAccess } from '@/lib/access';
import { type BlacklistData, type BlacklistRequest, correctionOf, MAX_BULK_USERS } from '@/lib/blacklist';
import { type BlacklistChange, blacklistChangeSchema, blockRowSchema } from '@/lib/schemas/blacklist';
import type { Correct } from '@/server/api/corrections/corrections';
import { AppError } from '@/server/errors';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { view } from '@/server/live/view';
import type { Runtime } from '@/server/runtime';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { blockUsers, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { findAdNames } from '@/server/store/blacklist/list-blocks';
import { blacklistTable, blockedIdsTable, blockFilterParams, readBlockPage } from './blacklist-table';
import { authorOf, note, userId } from '@/server/api/fields';

const PAGE_ROWS = 50;
/** A block can expire with no commit to announce it. */
export const EXPIRY_REFRESH_MS = 5000;

const path = '/api/v1/blacklist';
const params = z.object({ userId });
const userIds = z.array(userId).max(MAX_BULK_USERS, `may have up to ${MAX_BULK_USERS} users`).default([]);
const voidClicks = z.boolean().optional().describe('Also void their counted clicks, on the days that the log covers.');
const restoreClicks = z
  .boolean()
  .optional()
  .describe('The block was a mistake: undo it, with its credit and with a void that was part of it.');
const pastCap = z.boolean().optional().describe('With restoreClicks: also count the clicks beyond the daily cap.');

type ChangeRequest = BlacklistRequest & { note?: string | null };

export const blacklistView = view({
  name: 'blacklist',
  access: 'desk',
  params: z.strictObject({ ...blockFilterParams, cursor: tableParams.cursor }),
  refreshMs: EXPIRY_REFRESH_MS,
  pauseMs: 250,
  async load(db, filter): Promise<BlacklistData> {
    const page = await readBlockPage(db, filter, filter.cursor, PAGE_ROWS);
    return { ...page, blockedUsers: await countBlocked(db), adNames: await findAdNames(db, page.rows) };
  },
});

export function blacklistEndpoints({ store }: Runtime, correct: Correct): Endpoint[] {
  async function change(request: ChangeRequest, caller: Caller): Promise<BlacklistChange> {
    const { block = [], unblock = [], pastCap, restoreClicks } = request;
    const { actor, note } = authorOf(caller, request);
    if (pastCap && !restoreClicks) throw new AppError('bad_request', 'pastCap goes with restoreClicks.');
    const needed = correctionOf(request);
    if (needed) {
      const correction = await correct({ ...needed, note }, caller);
      return { blocked: correction.blocked, unblocked: correction.unblocked, correction };
    }
    const requests = block.map((userId) => ({ userId, reason: 'manual' as const, note }));
    return store.change(async (db) => ({
      blocked: await blockUsers(db, requests, actor),
      unblocked: await unblockUsers(db, unblock, actor, note),
    }));
  }

  return [
    endpoint({
      method: 'GET',
      path,
      access: 'blacklist',
      summary: 'The users who are blocked now, newest first. An ad server gets only their ids',
      query: z.object({ ...tableParams, ...blockFilterParams }),
      returns: pageSchema(z.union([blockRowSchema, blockRowSchema.pick({ userId: true })])),
      handle: ({ query, caller }) =>
        answerTable(query, (mayAccess(caller, 'desk') ? blacklistTable : blockedIdsTable)(store, query)),
    }),
    endpoint({
      method: 'PUT',
      path: `${path}/:userId`,
      access: 'desk',
      summary: 'Block a user until an admin unblocks them',
      params,
      body: z.object({ note, voidClicks }),
      returns: blacklistChangeSchema,
      handle: ({ params, body, caller }) => change({ ...body, block: [params.userId] }, caller),
    }),
    endpoint({
      method: 'DELETE',
      path: `${path}/:userId`,
      access: 'desk',
      summary: 'Unblock a user, with a fresh allowance',
      params,
      body: z.object({ note, restoreClicks, pastCap }),
      returns: blacklistChangeSchema,
      handle: ({ params, body, caller }) => change({ ...body, unblock: [params.userId] }, caller),
    }),
    endpoint({
      method: 'PATCH',
      path,
      access: 'desk',
      summary: 'Block or unblock many users at once',
      body: z
        .strictObject({ block: userIds, unblock: userIds, note, voidClicks, restoreClicks, pastCap })
        .refine(
          ({ block, unblock }) => block.length > 0 !== unblock.length > 0,
          'Give users in either block or unblock.',
        )
        .refine(
          (body) => !(body.block.length > 0 ? body.restoreClicks : body.voidClicks),
          'voidClicks goes with block, and restoreClicks with unblock.',
        ),
      returns: blacklistChangeSchema,
      handle: ({ body, caller }) => change(body, caller),
    }),
  ];
}
