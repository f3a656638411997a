import { z } from 'zod';
import { nullableText } from './fields';

/** An ad that is not in the catalogue has only its id. */
export const adSchema = z.object({
  adId: z.string(),
  name: nullableText.describe('Null for an ad that the catalogue does not name.'),
  advertiser: nullableText,
  adType: nullableText,
});

export const catalogueAdSchema = adSchema.extend({
  landingUrl: nullableText.describe("Where the ad's tracking link leads. Null for an ad that has no link."),
});

const changeSchema = z.object({
  adId: z.string(),
  field: z.enum(['name', 'advertiser', 'adType', 'landingUrl']),
  from: nullableText,
  to: nullableText,
});

const previewSchema = z.object({
  added: z.int().describe('Ads that the catalogue does not list yet.'),
  changed: z.int(),
  unchanged: z.int(),
  erased: z.int().describe('Values that an empty cell clears.'),
  ignoredColumns: z.array(z.string()),
  changeCount: z.int().describe('All the values that change.'),
  changes: z.array(changeSchema).describe('The first 100: erased values, then replaced ones, then new ones.'),
});

export const catalogueImportSchema = z.object({
  imported: z.int().describe('0 with dryRun.'),
  notes: z
    .array(z.string())
    .optional()
    .describe('Present when something is ignored or erased, or ids look like formatted numbers.'),
  notesZh: z.array(z.string()).optional().describe('The same in Chinese.'),
  preview: previewSchema.optional().describe('Present with dryRun.'),
});

export type AdChange = z.infer<typeof changeSchema>;
export type CataloguePreview = z.infer<typeof previewSchema>;
export type Ad = z.infer<typeof adSchema>;
export type CatalogueAd = z.infer<typeof catalogueAdSchema>;
export type CatalogueImport = z.infer<typeof catalogueImportSchema>;
