// The kinds of value a setting can have. Each message completes the sentence "NAME …".
import { z } from 'zod';

export function wholeNumber(min: number, max: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

export function oneOf<const T extends string>(...values: [T, ...T[]]): z.ZodType<T> {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(values, { error: `must be one of ${values.join(', ')}` }));
}

export const flag = z.stringbool({ error: 'must be true or false' });

export const list = z.string().transform((text) =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean),
);
