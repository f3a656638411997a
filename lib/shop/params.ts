import { z } from 'zod';
import { parseDay } from '@/lib/days';

const MAX_FLOW_PAGES = 50;
const DEFAULT_SEED = 1;
const MAX_WEIGHT = 1_000_000;
const WEIGHTS = `must be three numbers from 0 to ${MAX_WEIGHT}, not all 0, with up to four decimals, such as 20,30,50`;

const day = z.string().refine((text) => parseDay(text) !== null, 'must be a day such as 2026-01-31');
const age = z.int('must be a whole number of years').min(0).max(200);
/** Scripts often send ids as numbers. */
const value = z.union([z.string().trim().min(1).max(200), z.int().transform(String)]);
const anyOf = z.array(value).max(100).default([]);

/** What a task is run with. Values within a filter are alternatives; different filters must all hold. */
export const shopParamsSchema = z
  .strictObject({
    from: day.optional(),
    to: day.optional(),
    minAge: age.optional(),
    maxAge: age.optional(),
    sexes: anyOf,
    professions: anyOf,
    userCities: anyOf,
    keywords: anyOf,
    categories: anyOf,
    flow: z
      .array(value)
      .max(MAX_FLOW_PAGES, `can have up to ${MAX_FLOW_PAGES} pages`)
      .refine((pages) => pages.length !== 1, 'needs at least two pages, such as 1,2,3')
      .default([]),
    /** What a click, an order and a payment add to a category's score. */
    weights: z
      .array(z.number(WEIGHTS).min(0, WEIGHTS).max(MAX_WEIGHT, WEIGHTS).multipleOf(0.0001, WEIGHTS))
      .refine((weights) => weights.length === 3 && weights.some(Boolean), WEIGHTS)
      .optional(),
    seed: z.int('must be a whole number').min(0).default(DEFAULT_SEED),
    /** For a log whose dates, such as 01/02/2024, could be either. */
    dateOrder: z.enum(['dmy', 'mdy'], 'must be dmy or mdy').optional(),
    /** The pattern of the log's times, such as yyyyMMddHHmm. */
    timeFormat: z.string().trim().min(1).max(60).optional(),
  })
  .refine(({ from, to }) => !from || !to || from <= to, { path: ['from'], error: 'is after the last day' })
  .refine(({ minAge = 0, maxAge = Infinity }) => minAge <= maxAge, {
    path: ['minAge'],
    error: 'is above the highest age',
  });

export type ShopParams = z.output<typeof shopParamsSchema>;

export function filtersByUser({ minAge, maxAge, sexes, professions, userCities }: ShopParams): boolean {
  return minAge !== undefined || maxAge !== undefined || sexes.length + professions.length + userCities.length > 0;
}

/** The parameters that differ from their defaults, with lists joined by commas. */
export function givenParams(params: ShopParams): [keyof ShopParams, string][] {
  return Object.entries(params)
    .map(([name, value]) => [name, String(value ?? '')] as [keyof ShopParams, string])
    .filter(([name, value]) => value !== '' && !(name === 'seed' && value === String(DEFAULT_SEED)));
}

/** A list as people type it, with commas of either language. */
export function splitList(text: string): string[] {
  return text
    .split(/[,，]/)
    .map((item) => item.trim())
    .filter(Boolean);
}
