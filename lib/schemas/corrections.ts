import { z } from 'zod';
import { CORRECTION_KINDS, CORRECTION_STATES } from '@/lib/corrections';
import { FILTER_FIELDS, type FilterField } from '@/lib/dimensions';
import { instant, nullableText } from './fields';
import { sourceSummarySchema } from './summary';

const filter = z.string().optional();
const filters = Object.fromEntries(FILTER_FIELDS.map((name) => [name, filter])) as Record<FilterField, typeof filter>;

const daysNotJudged = z
  .array(z.string())
  .optional()
  .describe('An undo: days that the log does not wholly cover, whose clicks keep their verdicts and credits.');

const conversions = z.int().optional().describe('import_undo: the conversions that the import had added.');

/** What a correction was asked to do. Each kind has only its own fields. */
export const selectionSchema = z.object({
  from: z.string().optional().describe('The first day or instant.'),
  to: z.string().optional().describe('The last day or instant.'),
  userIds: z.array(z.string()).optional().describe('In an answer, only the first 20.'),
  userCount: z.int().optional(),
  ip: z.string().optional(),
  ...filters,
  rule: z.string().optional(),
  pastCap: z.boolean().optional(),
  block: z.boolean().optional(),
  unblock: z.boolean().optional(),
  undoBlock: z.boolean().optional().describe("restore: the users' blocks are undone as a mistake."),
  daysNotJudged,
  correctionId: z.int().optional().describe('undo: the correction that is taken back.'),
  caseId: z.int().optional().describe('void: the suspect case whose clicks are voided.'),
  caseRevision: z.int().optional(),
  keepsOtherClicks: z.boolean().optional().describe('The block of hijacked users does not make their own clicks owed.'),
  importId: z.string().optional(),
  importName: z.string().optional(),
  conversions,
  auditId: z.int().optional().describe('rule_undo: the entry of the rule change in the audit log.'),
});

/** Each is an amount that was added, so most corrections have some that are negative. */
const amounts = {
  counted: z.int(),
  filtered: z.int(),
  owed: z.int().describe('The change of the counted clicks that are owed as a credit.'),
  billable: z.int().describe('counted less owed: the change of the clicks that are billed.'),
  impressions: z.int(),
};

const advertisers = z
  .array(z.object({ advertiser: nullableText, ...amounts }))
  .describe('The change by advertiser, the largest change of billable clicks first.');

const effect = {
  clicks: z.int().describe('Clicks that start or stop being counted, or that are taken out.'),
  users: z.int().describe('The different users of those clicks.'),
  blocked: z.int().describe('Users whom it blocks.'),
  unblocked: z.int().describe('Users whose block it lifts.'),
  rejected: z.int().describe('Rejected lines that are taken out with an import.'),
  overCap: z.int().describe('Selected clicks that stay filtered, because their user would pass the daily cap.'),
};

export const correctionSchema = z.object({
  id: z.int(),
  kind: z.enum(CORRECTION_KINDS),
  state: z.enum(CORRECTION_STATES),
  actor: z.string(),
  note: z.string(),
  selection: selectionSchema,
  createdAt: instant,
  endedAt: instant.nullable(),
  ...effect,
  progress: z.number().describe('From 0 to 1, within the present state.'),
  change: z.object(amounts).describe('What it has changed so far, over all days and ads.'),
  advertisers: advertisers.optional(),
  undoneBy: z.int().nullable(),
  problem: nullableText.describe('Why it failed.'),
});

export const previewSchema = z.object({
  id: z.null(),
  ...effect,
  change: z.object(amounts),
  advertisers,
  daysNotJudged,
  conversions,
  money: z
    .object({
      currency: z.string(),
      spend: z.string().describe('The change of spend, before any budget.'),
      advertisers: z.array(z.object({ advertiser: nullableText, spend: z.string() })),
      leavesOutConversions: z.boolean().describe('Some ads are under cpa, whose spend follows attribution later.'),
    })
    .optional()
    .describe('Only in a store that has prices or costs.'),
  byVerdict: z.record(z.string(), z.int()).describe('The clicks by the verdict that they have now.'),
  rows: z.array(z.object({ date: z.string(), advertiser: nullableText, ...amounts })),
  rules: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('rule_undo: the settings that go back, as in the audit log.'),
});

/** What one correction changed on one day and ad. */
export const changeRowSchema = z.object({
  correctionId: z.int(),
  kind: z.enum(CORRECTION_KINDS),
  createdAt: instant,
  date: z.string(),
  adId: z.string(),
  name: nullableText,
  advertiser: nullableText,
  ...amounts,
});

export const ruleChangeRowSchema = z.object({
  auditId: z.int(),
  at: instant,
  actor: nullableText,
  note: nullableText,
  changes: z.record(z.string(), z.unknown()).describe('As in the audit log.'),
  undoneBy: z.int().nullable().describe('The correction that undid it.'),
  correctionId: z.int().nullable().describe('The undo that made it.'),
  undoable: z.boolean(),
});

export const pastImportSchema = z.object({
  id: z.string(),
  name: z.string(),
  importedAt: instant.describe('When its last lines were stored.'),
  state: z.enum(['finished', 'unfinished', 'undoing', 'undone']),
  summary: sourceSummarySchema
    .nullable()
    .describe('Null for an import from before the click log, which cannot be undone.'),
  from: nullableText.describe('The first day of its clicks.'),
  to: nullableText,
});

/** What some rules would have done to one day of the click log. */
export const replayedDaySchema = z.object({
  date: z.string(),
  clicks: z.int().describe("The day's clicks in the log."),
  users: z.int(),
  counted: z.int().describe('The clicks that these rules would have counted.'),
  countedNow: z.int(),
  byRule: z.record(z.string(), z.int()).describe('The clicks that each rule would have filtered.'),
  byRuleNow: z.record(z.string(), z.int()),
  blockedUsers: z.int().describe('Users whom these rules would have blocked, and whom the saved rules would not.'),
  blockedShare: z.number().describe('blockedUsers over users.'),
  estimated: z.boolean().describe('The day is large, so the figures come from a sample.'),
  incomplete: z.boolean().describe('The log does not hold all the clicks of the day.'),
});

export const replaySchema = z.object({
  days: z.array(replayedDaySchema),
  risky: z.boolean().describe("They would have blocked more than 1% of some day's users."),
});

export type Selection = z.infer<typeof selectionSchema>;
export type Correction = z.infer<typeof correctionSchema>;
export type Amounts = Correction['change'];
export type Preview = z.infer<typeof previewSchema>;
export type ChangeRow = z.infer<typeof changeRowSchema>;
export type RuleChangeRow = z.infer<typeof ruleChangeRowSchema>;
export type PastImport = z.infer<typeof pastImportSchema>;
export type ReplayedDay = z.infer<typeof replayedDaySchema>;
export type Replay = z.infer<typeof replaySchema>;
