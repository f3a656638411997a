// The fields that the dashboard's routes answer with: their schemas, and their titles in a download.
import { z } from 'zod';
import { type DimensionName, dimensionNamed } from '@/lib/dimensions';
import { byName } from '@/lib/fields';
import type { Language } from '@/lib/i18n/language';
import { FIGURE_NAMES, type FigureName, figureNamed } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { dashboardColumnTitles } from '@/lib/messages/columns';
import type { KeyDimension, Subject } from '@/lib/views/rows';
import { nameIn } from './row-paging';
import { amountCell, type Column } from '@/server/export/columns';

const label = z.string().nullable();

function figureSchema(name: FigureName): z.ZodType<number | boolean | string | null> {
  const { type, isNullable, help } = figureNamed(name);
  const schema = { count: z.int(), rate: z.number(), ratio: z.number(), flag: z.boolean(), money: z.string() }[type];
  const whole = isNullable ? schema.nullable() : schema;
  return help ? whole.describe(help) : whole;
}

export const fields = {
  date: z.iso.date(),
  minute: z.iso.datetime().describe("The first instant of the minute, or of a series' longer interval."),
  localTime: z.string().describe('The same in the reporting time zone, as yyyy-MM-dd HH:mm.'),
  province: z.string(),
  city: z.string(),
  adId: z.string(),
  adName: label.describe('Null for an ad that the catalogue does not name.'),
  advertiser: label,
  adType: label,
  rank: z.int(),
  previousRank: z.int().nullable().describe('With the range moved a day back. Null when it was not among the first n.'),
  tied: z.boolean(),
  ...byName(FIGURE_NAMES, figureSchema),
  recent: z.int().describe('Counted in the last five minutes.'),
  before: z.int().describe('Counted in the five minutes before those.'),
};

type FixedField = keyof typeof fields;

/** A dimension that is not a key has one field, under its own name. */
export type Field = FixedField | DimensionName;
export type FieldRow = { [Name in Field]?: Name extends FixedField ? z.output<(typeof fields)[Name]> : string | null };

const isFixed = (key: Field): key is FixedField => key in fields;
const schemaOf = (key: Field): z.ZodType => (isFixed(key) ? fields[key] : label);

const KEY_FIELDS: Record<KeyDimension, Field[]> = {
  province: ['province'],
  city: ['province', 'city'],
  ad: ['adId', 'adName', 'advertiser', 'adType'],
};

/** The fields that say what a row by this dimension is of. */
export function fieldsOf(by: DimensionName): Field[] {
  const { source } = dimensionNamed(by);
  return source.kind === 'key' ? KEY_FIELDS[source.key] : [by];
}

/** The values of those fields. */
export function flatten({ province, city, ad, group }: Omit<Subject, 'key'>, lang: Language): FieldRow {
  return {
    ...(province && { province: nameIn(lang, province) }),
    ...(city && { city: nameIn(lang, city) }),
    ...(ad && { adId: ad.adId, adName: ad.name, advertiser: ad.advertiser, adType: ad.adType }),
    ...(group && { [group.dimension]: lang === 'zh' ? group.zh : group.name }),
  };
}

/** In a readable download, the spend of clicks that have no price. An empty cell could be taken for 0. */
export const NO_PRICE = 'no price';

export function titled(keys: Field[]): Column<FieldRow>[] {
  return keys.map((key) => {
    const column = { key, title: titleOf(key) };
    if (!FIGURE_NAMES.some((name) => name === key && figureNamed(name).type === 'money')) return column;
    const value: Column<FieldRow>['value'] = (row, lang) =>
      row[key] === NO_PRICE ? breakdownMessages[lang].noPrice : amountCell(row[key] as string | null);
    return { ...column, value };
  });
}

export function titleOf(key: Field): Record<Language, string> {
  const titleIn = (lang: Language): string =>
    isFixed(key) ? dashboardColumnTitles[lang][key] : dimensionNamed(key).labels[lang].singular;
  return { en: titleIn('en'), zh: titleIn('zh') };
}

/** A row with all of `always`, and with those of `sometimes` that the request calls for. */
export function rowSchema(always: Field[], sometimes: Field[] = []): z.ZodObject {
  return z.object({
    ...Object.fromEntries(sometimes.map((key) => [key, schemaOf(key).optional()])),
    ...Object.fromEntries(always.map((key) => [key, schemaOf(key)])),
  });
}
