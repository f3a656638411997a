import { z } from 'zod';
import type { UploadOptions } from '@/lib/uploads';
import { AppError } from '@/server/errors';
import { type OptionNames, readParameters } from '@/server/input/options';
import type { Job } from './job';

const NAMES: OptionNames = {
  columns: 'the "columns" option',
  map: 'the "header names" option',
  dateOrder: 'the "date order" option',
};

const readOptions = z.object(readParameters);

/** Throws a 400 for an option that is written wrongly. */
export function importOptionsOf(name: string, typed: UploadOptions): Job['options'] {
  const { encoding, sheet, again } = typed;
  const { data, error } = readOptions.safeParse(typed);
  if (data) return { ...data, encoding, sheet, again, name, names: NAMES };
  const { path, message } = error.issues[0]!;
  throw new AppError('bad_request', `Check ${NAMES[path[0] as keyof OptionNames]}: it ${message}.`);
}
