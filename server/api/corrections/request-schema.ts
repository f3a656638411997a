// What the API and the commands accept as a correction.
import { z } from 'zod';
import { MAX_NOTE_LENGTH } from '@/lib/audit';
import { MAX_BULK_USERS } from '@/lib/blacklist';
import { FILTER_NAMES, type FilterName } from '@/lib/corrections';
import { DIMENSIONS, FILTER_FIELDS, type FilterField } from '@/lib/dimensions';
import { canonicalRange } from '@/server/addresses';
import { note, userId } from '@/server/api/fields';
import { type CorrectionRequest, withinLoggedDays } from '@/server/corrections/check';
import { AppError } from '@/server/errors';
import type { Store } from '@/server/store/store';
import { requireCase } from '@/server/store/suspects/decisions';

const text = z.string().trim().min(1, 'must not be empty').max(255, 'may have up to 255 characters');
const id = z.int({ error: 'must be a whole number' }).min(1, 'must be 1 or more');

const selectors = {
  from: text.optional().describe('The first day or instant.'),
  to: text.optional().describe('The last day or instant.'),
  loggedDays: z.boolean().optional().describe('Without "from", start on the first day from which the log is whole.'),
  userId: userId.optional(),
  userIds: z.array(userId).min(1).max(MAX_BULK_USERS, `may have up to ${MAX_BULK_USERS} users`).optional(),
  ip: text
    .refine(canonicalRange, 'must be an IP address or a CIDR range such as 10.0.0.0/8')
    .overwrite((range) => canonicalRange(range) ?? range)
    .optional(),
  ...(Object.fromEntries(DIMENSIONS.map(({ filter, help }) => [filter, text.optional().describe(help)])) as Record<
    FilterField,
    z.ZodOptional<typeof text>
  >),
};

const rule = text
  .refine(
    (names) => names.split(',').every((name) => FILTER_NAMES.includes(name as FilterName)),
    `must be one or more of ${FILTER_NAMES.join(',')}`,
  )
  .describe('Only clicks that these rules filtered, separated by commas.');

const more = {
  note,
  dryRun: z.boolean().optional().describe('Answer with a preview, and change nothing.'),
  waitSeconds: z.int().min(0).max(60).optional().describe('How long to wait for it to end; 20 by default.'),
};

export const requestSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('restore'),
    ...selectors,
    rule: rule.optional(),
    pastCap: z.boolean().optional().describe('Also restore clicks beyond the daily cap.'),
    undoBlock: z
      .boolean()
      .optional()
      .describe('In place of the other selectors: undo the blocks of the users that are named.'),
    unblock: z.boolean().optional().describe('Also unblock the users that are named.'),
    ...more,
  }),
  z.strictObject({
    kind: z.literal('void'),
    ...selectors,
    rule: z.null({ error: 'selects filtered clicks, and a void takes counted ones; leave it out' }).optional(),
    caseId: id
      .max(2 ** 31 - 1)
      .optional()
      .describe('In place of the other selectors: the clicks in question of this suspect case.'),
    caseRevision: id.optional().describe('Refuse if a scan has changed the evidence since this revision.'),
    block: z.boolean().optional().describe('Also block the users that are named.'),
    ...more,
  }),
  z.strictObject({ kind: z.literal('undo'), correctionId: id.max(2 ** 31 - 1), ...more }),
  z.strictObject({ kind: z.literal('import_undo'), importId: text, ...more }),
  z.strictObject({ kind: z.literal('rule_undo'), auditId: id, ...more }),
]);

export type RequestBody = z.output<typeof requestSchema>;

const NARROWING = ['from', 'to', 'ip', 'rule', ...FILTER_FIELDS] as const;
const NOT_SELECTION = ['kind', 'note', 'dryRun', 'waitSeconds', 'loggedDays', 'userId'];

export async function toRequest(store: Store, body: RequestBody): Promise<CorrectionRequest> {
  const given = Object.entries(body).filter(([name, value]) => value && !NOT_SELECTION.includes(name));
  let selection: CorrectionRequest['selection'] = Object.fromEntries(given);
  if (body.kind !== 'restore' && body.kind !== 'void') return { kind: body.kind, selection };

  if (body.userId !== undefined) selection.userIds = [body.userId, ...(body.userIds ?? [])];
  selection.userIds &&= [...new Set(selection.userIds)];
  const { userIds, block, unblock, undoBlock, caseId } = selection;
  const narrows = NARROWING.some((name) => selection[name] !== undefined);
  const hasSelector = narrows || userIds !== undefined;
  if (undoBlock) {
    if (narrows || !userIds)
      throw new AppError('bad_request', 'To undo a block, name the users and give no other selector.');
    return { kind: body.kind, selection: await withinLoggedDays(store, { ...selection, unblock: true }) };
  }
  if (caseId !== undefined) {
    if (hasSelector) throw new AppError('bad_request', 'A case names its own clicks; leave out the other selectors.');
    const { signalName } = await store.read((db) => requireCase(db, caseId, 'open', selection.caseRevision));
    if (block && ['hijacked', 'few_conversions'].includes(signalName)) selection.keepsOtherClicks = true;
    return { kind: body.kind, selection };
  }
  if (!hasSelector)
    throw new AppError(
      'bad_request',
      'Say which clicks are meant: give a range of days, a user, an IP, or a filter such as an ad.',
    );
  if ((block || unblock) && !userIds) throw new AppError('bad_request', 'To block or unblock, name the users.');
  if (body.loggedDays) selection = await withinLoggedDays(store, selection);
  return { kind: body.kind, selection };
}

/** An undo explains itself, so its note is optional. `name` is what the caller knows the note as. */
export function noteOf({ kind, note }: RequestBody, name: string = '"note"'): string {
  if (note || (kind !== 'restore' && kind !== 'void')) return note ?? '';
  throw new AppError('bad_request', `A correction needs ${name}: say why, in up to ${MAX_NOTE_LENGTH} characters.`);
}
