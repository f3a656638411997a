import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import { type Caller, mayAccess, type QueryScope } from '@/lib/access';
import { MAX_CLICK_ID_LENGTH } from '@/lib/click';
import { CLICK_LOG_PATH, isMaskedUser, MASKED_USER_PREFIX, VERDICT_FILTERS } from '@/lib/click-log';
import { LABEL_NAMES } from '@/lib/fields';
import { clickLogPageSchema, type ClickSummary, clickSummarySchema } from '@/lib/schemas/click-log';
import { canonicalRange } from '@/server/addresses';
import { answerStoredTable } from '@/server/api/dashboard/answer-table';
import type { Readers } from '@/server/click-log/log-query';
import { chooseClicks, type ClickFilter } from '@/server/dashboard/click-log/chosen-clicks';
import { maskIp } from '@/server/dashboard/click-log/mask';
import { summarizeClicks } from '@/server/dashboard/click-log/summary';
import { filterParams, trendsParams } from '@/server/dashboard/params';
import { Refusal } from '@/server/errors';
import { tableParams } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag, oneOf } from '@/server/settings/fields';
import { clickTable } from './click-table';

/** The log holds each address in one spelling. */
const ip = z
  .string()
  .trim()
  .refine((text) => !text.includes('/') && canonicalRange(text) !== null, 'must be one IPv4 or IPv6 address')
  .overwrite((text) => canonicalRange(text) ?? text);

/** Null unless the text is a network as `maskIp` writes it, in any letter case and with any leading zeros. */
function readNetwork(text: string): string | null {
  if (!/^(\d+\.\d+\.\d+\.|[\da-f]+:[\da-f]+:)\*$/i.test(text)) return null;
  const address = canonicalRange(text.replace('*', text.includes(':') ? ':' : '0'));
  return address && maskIp(address);
}

const network = z
  .string()
  .trim()
  .refine(readNetwork, 'must be a network such as 203.0.113.* or 2001:db8:*')
  .overwrite((text) => readNetwork(text) ?? text);

const id = z.string().trim().min(1, 'must not be blank');

export const clickParams = {
  ...filterParams,
  start: trendsParams.start.describe('With end, in place of the days: the first instant.'),
  end: trendsParams.end.describe('The last instant. One on a whole minute includes that minute.'),
  userId: id.optional().describe('One user, by the exact id or by a masked one.'),
  ip: ip.optional().describe('One address, in any spelling.'),
  network: network.optional().describe('One network, such as 203.0.113.* or 2001:db8:*.'),
  clickId: id.max(MAX_CLICK_ID_LENGTH).optional().describe('The clicks with exactly this click id.'),
  verdict: oneOf(...VERDICT_FILTERS)
    .optional()
    .describe('Counted clicks, all filtered ones, or those that this rule filtered.'),
  without: z.enum(LABEL_NAMES).optional().describe('The clicks that have no value in this field.'),
  owed: flag.optional().describe('The clicks that are owed, or all the others.'),
  masked: flag.optional().describe('Hides who clicked. It is always on for advertisers and finance.'),
};

/** A filter by a real id or address would show which masked clicks are that person's. */
function keptFrom<Request extends ClickFilter>(caller: Caller, request: Request): Request {
  if (mayAccess(caller, 'desk')) return request;
  if (request.ip !== undefined) {
    const sentence = {
      en: 'Your role sees networks and no whole IP addresses; give a network such as 203.0.113.*.',
      zh: '你的角色只能看到网段，看不到完整的 IP 地址；请填写网段，例如 203.0.113.*。',
    };
    throw new Refusal('masked_only', sentence, 403);
  }
  if (request.userId !== undefined && !isMaskedUser(request.userId)) {
    const sentence = {
      en: `Your role sees only masked users; give a whole id that starts with "${MASKED_USER_PREFIX}", as the list shows it.`,
      zh: `你的角色只能看到脱敏后的用户；请填写列表中以“${MASKED_USER_PREFIX}”开头的完整 ID。`,
    };
    throw new Refusal('masked_only', sentence, 403);
  }
  return { ...request, masked: true };
}

export async function answerSummary(
  readers: Readers,
  filter: ClickFilter,
  { scope, response }: { scope: QueryScope; response: ServerResponse },
): Promise<ClickSummary> {
  const done = new AbortController();
  response.once('close', () => done.abort());
  if (response.destroyed) done.abort();
  try {
    const clicks = await chooseClicks(readers, { ...filter, withOwed: true }, { scope, signal: done.signal });
    return await summarizeClicks(clicks, filter);
  } finally {
    done.abort();
  }
}

export function clickLogEndpoints(readers: Readers): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: CLICK_LOG_PATH,
      access: 'clicks',
      forAdvertisers: true,
      summary: 'Single clicks with their verdicts, in time order',
      query: z.object({
        ...clickParams,
        withOwed: flag.optional().describe('Adds "owed" to each row.'),
        ...tableParams,
      }),
      returns: clickLogPageSchema,
      handle: (call) =>
        answerStoredTable(call, (options) => clickTable(readers, keptFrom(call.caller, call.query), options)),
    }),
    endpoint({
      method: 'GET',
      path: `${CLICK_LOG_PATH}/summary`,
      access: 'clicks',
      forAdvertisers: true,
      summary: 'The totals and the timeline of those clicks, with their top ads, users and networks',
      query: z.object(clickParams),
      returns: clickSummarySchema,
      handle: async (call) => answerSummary(readers, keptFrom(call.caller, call.query), call),
    }),
  ];
}
