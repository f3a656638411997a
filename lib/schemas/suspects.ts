import { z } from 'zod';
import { CASE_STATES } from '@/lib/cases';
import { type CaseFacts, SIGNAL_NAMES } from '@/lib/signals';

export const caseSchema = z.object({
  id: z.int(),
  signal: z.enum(SIGNAL_NAMES),
  state: z.enum(CASE_STATES),
  revision: z.int().describe('Rises whenever a scan changes the evidence.'),
  facts: z.looseObject({}).describe("The figures of the case's sentence.") as unknown as z.ZodType<CaseFacts>,
  users: z.int(),
  atStake: z.int().describe('The clicks in question. All were counted when the scan saw them.'),
  ads: z.array(z.object({ adId: z.string(), name: z.string().nullable() })).describe('The five most clicked.'),
  from: z.iso.date(),
  to: z.iso.date(),
  foundAt: z.iso.datetime(),
  decidedAt: z.iso.datetime().nullable(),
  decidedBy: z.string().nullable(),
  note: z.string().nullable(),
  correctionId: z.int().nullable().describe('The correction that voided its clicks.'),
});

export const caseDetailsSchema = caseSchema.extend({
  currency: z
    .string()
    .nullable()
    .describe("Null in a store with no amounts. A void's preview gives the spend at stake."),
  members: z.array(z.object({ userId: z.string(), clicks: z.int() })).describe('Up to 60, the most clicks first.'),
  points: z
    .array(z.tuple([z.int(), z.int()]))
    .describe("Up to 4,000 of their latest clicks: epoch milliseconds, and the member's index."),
  conversions: z
    .object({
      count: z.int().describe('Those that the clicks in question led to.'),
      rate: z.number().describe('For each click in question.'),
      storeRate: z.number().nullable().describe("For each of the store's counted clicks on the case's days."),
    })
    .nullable()
    .describe('Null in a store that has no conversions.'),
});

const lastScanSchema = z.object({
  endedAt: z.iso.datetime(),
  from: z.iso.date(),
  to: z.iso.date(),
  clicks: z.int(),
  users: z.int(),
  cases: z.int(),
  incompleteDays: z.array(z.iso.date()).describe('Days that the click log does not wholly cover.'),
  skippedDays: z.array(z.iso.date()).describe('Days that were not read, or only in part, because of SCAN_MAX_CLICKS.'),
});

export const scanStatusSchema = z.object({
  isRunning: z.boolean().describe('A scan runs, or was asked for.'),
  last: lastScanSchema.nullable().describe('The last scan that succeeded.'),
  problem: z.string().nullable().describe('Why the last scan failed.'),
});

export type SuspectCase = z.infer<typeof caseSchema>;
export type CaseDetails = z.infer<typeof caseDetailsSchema>;
export type LastScan = z.infer<typeof lastScanSchema>;
export type ScanStatus = z.infer<typeof scanStatusSchema>;
