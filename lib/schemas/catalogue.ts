import { z } from 'zod';
import { nullableText } from './fields';
import { effectsSchema, PRICE_FIELDS, priceSchema, version } from './terms';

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

/** Today's terms are there for a caller who sees all money, once the store has an amount. */
export const catalogueRowSchema = catalogueAdSchema.extend(priceSchema.partial().shape);

export const versionedAdSchema = catalogueAdSchema.extend({ version });

const changeSchema = z.object({
  adId: z.string(),
  field: z.enum(['name', 'advertiser', 'adType', 'landingUrl', ...PRICE_FIELDS]),
  day: z.iso.date().optional().describe("For a change of the ad's terms: their first day."),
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

export const catalogueImportSchema = effectsSchema.extend({
  imported: z.int().describe('0 with dryRun.'),
  preview: previewSchema.optional().describe('Present with dryRun.'),
  version: version
    .optional()
    .describe('With dryRun. As ifVersion, it lets the import make only the changes that were shown.'),
});

export type AdChange = z.infer<typeof changeSchema>;
export type CataloguePreview = z.infer<typeof previewSchema>;
export type Ad = z.infer<typeof adSchema>;
export type CatalogueAd = z.infer<typeof catalogueAdSchema>;
export type CatalogueRow = z.infer<typeof catalogueRowSchema>;
export type VersionedAd = z.infer<typeof versionedAdSchema>;
export type CatalogueImport = z.infer<typeof catalogueImportSchema>;
