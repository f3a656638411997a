import { z } from 'zod';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { checkId } from '@/server/input/clicks/values';

/** The catalogue takes only ids that are valid in a click. */
export const adIdSchema = z
  .string()
  .trim()
  .superRefine((id, context) => {
    const problem = checkId('ad id', id);
    if (problem) context.addIssue(problem.detail);
  });

const label = z
  .string()
  .transform((text) => text.replace(/[\s\p{Cc}]+/gu, ' ').trim())
  .refine((text) => text.length <= MAX_LABEL_LENGTH, `must be at most ${MAX_LABEL_LENGTH} characters`)
  .refine((text) => !/[\uFFFD\p{Surrogate}]/u.test(text), 'has bytes that do not fit the encoding; save it as UTF-8')
  .nullish()
  .transform((text) => text || null);

export const labelsSchema = z.strictObject({ name: label, advertiser: label, adType: label });
