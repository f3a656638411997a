// What the views take. A route takes the same as text, so every number may also be given as its digits.
import { z } from 'zod';
import { BREAKDOWNS, DIMENSIONS, type FilterField } from '@/lib/dimensions';
import { TRAFFIC_GROUPS } from '@/lib/invalid-traffic';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { BREAKDOWN_SORTS } from '@/lib/views/breakdown';
import { COMPARED, INTERVALS, MAX_COMPARED } from '@/lib/views/dashboard';
import { RANGES } from '@/lib/views/filter';
import { dayParams, langParam } from '@/server/export/params';
import { flag, oneOf, wholeNumber } from '@/server/settings/fields';

const MAX_TOP = 100;
const MAX_TREND_MINUTES = 1440;

const name = z
  .string()
  .trim()
  .max(MAX_LABEL_LENGTH)
  .refine((text) => !/\p{Surrogate}/u.test(text), 'must be well-formed Unicode');

/** Blank counts as not given. */
export const optionalText = name.transform((text) => text || undefined).optional();

/** A view gets a boolean, and a route its text. */
export const yesOrNo = z.union([z.boolean(), flag], { error: 'must be true or false' }).optional();

const instant = z.iso.datetime({ offset: true, error: 'must be an instant such as 2024-03-31T09:30:00+08:00' });

const rangeParams = {
  range: oneOf(...RANGES)
    .optional()
    .describe('In place of from and to. 7d, 30d, this-week and this-month end today. Weeks start on Monday.'),
  ...dayParams,
};

export const dimensionParams = Object.fromEntries(
  DIMENSIONS.map(({ filter, help }) => [filter, optionalText.describe(help)]),
) as Record<FilterField, typeof optionalText>;

export const filterParams = { ...rangeParams, ...dimensionParams };

/** Taken in any case, as every other choice is. */
const byParam = z
  .string()
  .overwrite((given) => BREAKDOWNS.find((name) => name.toLowerCase() === given.toLowerCase()) ?? given)
  .pipe(z.enum(BREAKDOWNS, { error: `must be one of ${BREAKDOWNS.join(', ')}` }));

export const breakdownParams = {
  ...filterParams,
  by: byParam.optional().describe('By default ads in a city, cities in a province, or else provinces.'),
  sort: z.enum(BREAKDOWN_SORTS).default('counted'),
  order: oneOf('asc', 'desc').optional(),
  search: optionalText.describe("Part of a name in either language, or of an ad's id or advertiser."),
  lang: langParam,
  users: yesOrNo.describe('Adds the number of different users, which is read from the click log.'),
  compared: yesOrNo.describe('Adds the clicks of the period before, and the change.'),
};

export const topParams = {
  ...filterParams,
  n: wholeNumber(1, MAX_TOP).default(3).describe('How many ads to rank in each province.'),
};

export const trendsParams = {
  ...filterParams,
  minutes: wholeNumber(1, MAX_TREND_MINUTES)
    .optional()
    .describe('Only the latest minutes. For today with no interval, 60.'),
  interval: oneOf(...INTERVALS)
    .optional()
    .describe('What one point covers. With it, today is given whole.'),
  start: instant.optional().describe('With end, in place of the days: the first minute.'),
  end: instant.optional().describe('The last minute.'),
  by: oneOf(...COMPARED).default('ad'),
  compare: z
    .preprocess(listOf, z.array(name.min(1)).max(MAX_COMPARED))
    .optional()
    .describe('Values of "by", with commas or as a JSON array. By default the five most counted.'),
};

export const trafficParams = {
  ...filterParams,
  by: z.enum(TRAFFIC_GROUPS).default('ad_day').describe('What a row is.'),
};

export const rowTrendParams = {
  ...filterParams,
  minutes: wholeNumber(1, 1_000_000).optional().describe('The latest minutes; 60 unless days are given.'),
  by: oneOf('ad', 'province').default('ad').describe('What a row is of.'),
};

function listOf(given: unknown): unknown {
  if (typeof given !== 'string') return given;
  try {
    return given.startsWith('[') ? JSON.parse(given) : given.split(',');
  } catch {
    return given;
  }
}

export type Parsed<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
