import { z } from 'zod';
import { FILE_KINDS } from './kinds';

const count = z.int();
const id = z.string();
const histogram = z.array(z.object({ bucket: z.string(), sessions: count, share: z.number() }));

/** The reports. Rates and shares run from 0 to 1, and times are ISO 8601 instants. */
export const reportsSchema = z.object({
  categories: z.array(z.object({ categoryId: id, clicks: count, orders: count, pays: count })),
  sessions: z.array(z.object({ categoryId: id, sessionId: id, clicks: count })),
  flow: z.array(z.object({ from: id, to: id, views: count, jumps: count, rate: z.number().nullable() })),
  areas: z.array(
    z.object({
      area: z.string(),
      rank: count,
      productId: id,
      productName: z.string().nullable(),
      clicks: count,
      cities: z.array(z.object({ city: z.string(), clicks: count, share: z.number() })),
      /** From the product's `extend_info`. */
      seller: z.enum(['own', 'third_party']).nullable(),
    }),
  ),
  lengths: histogram,
  depths: histogram,
  sample: z.array(z.object({ sessionId: id, startedAt: z.string(), seconds: count, steps: count })),
  /** Empty for a task with no weights. */
  weighted: z.array(z.object({ categoryId: id, score: z.number(), clicks: count, orders: count, pays: count })),
  /** The ten with the most rows. Empty for a caller who may not see user ids. */
  users: z.array(z.object({ userId: id, steps: count, sessions: count })),
});

/** One row of a session. It has no user id, so that anyone who may see the reports may see it. */
export const stepSchema = z.object({
  time: z.string(),
  pageId: id.nullable(),
  keyword: z.string().nullable(),
  clickCategoryId: id.nullable(),
  clickProductId: id.nullable(),
  orderCategoryIds: id.nullable(),
  orderProductIds: id.nullable(),
  payCategoryIds: id.nullable(),
  payProductIds: id.nullable(),
});

export const sessionStepsSchema = z.object({ sessionId: id, total: count, rows: z.array(stepSchema) });

export const badRowSchema = z.object({
  file: z.string(),
  line: count,
  reason: z.string(),
  /** These two quote the file, so they are null for all but admins. */
  detail: z.string().nullable(),
  text: z.string().nullable(),
});

/** Something that a report needs and the files do not have. */
export const missingSchema = z.object({
  file: z.enum(FILE_KINDS),
  /** Null when the whole file is missing. */
  column: z.string().nullable(),
  report: z.string().nullable(),
  message: z.string(),
});

export const resultsSchema = reportsSchema.extend({
  totals: z.object({
    /** Good rows of the visit log, before the filters. */
    rowsRead: count,
    rowsKept: count,
    sessionsKept: count,
    /** In the visit log and the lookups. `badRows` lists only the first of them. */
    badRows: count,
  }),
  missing: z.array(missingSchema),
  badRows: z.array(badRowSchema),
});

export type Reports = z.infer<typeof reportsSchema>;
export type ShopResults = z.infer<typeof resultsSchema>;
export type Step = z.infer<typeof stepSchema>;
export type SessionSteps = z.infer<typeof sessionStepsSchema>;
export type BadRow = z.infer<typeof badRowSchema>;
export type Missing = z.infer<typeof missingSchema>;

/** All that a finished task stores. */
export interface Outcome {
  results: ShopResults;
  steps: SessionSteps[];
}
