import { z } from 'zod';
import { FILTER_NAMES } from '@/lib/corrections';
import { clickLogPageSchema } from '@/lib/schemas/click-log';
import { canonicalRange } from '@/server/addresses';
import { answerStoredTable } from '@/server/api/dashboard/answer-table';
import type { Readers } from '@/server/click-log/log-query';
import { filterParams } from '@/server/dashboard/params';
import { tableParams } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { oneOf } from '@/server/settings/fields';
import { COUNTED } from '@/server/store/click-log/entries';
import { clickTable } from './click-table';

/** The log holds each address in one spelling. */
const ip = z
  .string()
  .trim()
  .refine((text) => !text.includes('/') && canonicalRange(text) !== null, 'must be one IPv4 or IPv6 address')
  .overwrite((text) => canonicalRange(text) ?? text);

export const clickParams = {
  ...filterParams,
  userId: z.string().trim().min(1, 'must not be blank').optional().describe('One user, by the exact id.'),
  ip: ip.optional().describe('One address, in any spelling.'),
  verdict: oneOf(COUNTED, ...FILTER_NAMES)
    .optional()
    .describe('Counted clicks, or those that this rule filtered.'),
};

/** For admins alone, since single clicks hold user ids and addresses. */
export function clickLogEndpoints(readers: Readers): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/click-log',
      access: 'desk',
      summary: 'Single clicks with their verdicts, in time order',
      query: z.object({ ...clickParams, ...tableParams }),
      returns: clickLogPageSchema,
      handle: (call) => answerStoredTable(call, (options) => clickTable(readers, call.query, options)),
    }),
  ];
}
