// What a user can say about their input. Each message completes the sentence "NAME …".
import { z } from 'zod';

export const FIELDS = ['time', 'province', 'city', 'user', 'ad', 'ip'] as const;
export type Field = (typeof FIELDS)[number];
export const REQUIRED_FIELDS = ['time', 'user', 'ad'] as const;

export type DateOrder = 'dmy' | 'mdy';

export interface ReadOptions {
  /** The fields of a line with no header, in order. Null skips a column. */
  columns?: (Field | null)[];
  /** The header or JSON key of a field. */
  map?: Partial<Record<Field, string>>;
  dateOrder?: DateOrder;
}

/** What the options are called where the input came from, so that a message names the one its reader can set. */
export type OptionNames = Record<keyof ReadOptions, string>;
export const FLAG_NAMES: OptionNames = { columns: '--columns', map: '--map', dateOrder: '--date-order' };
export const SETTING_NAMES: OptionNames = { columns: 'KAFKA_COLUMNS', map: 'KAFKA_MAP', dateOrder: 'KAFKA_DATE_ORDER' };
export const PARAMETER_NAMES: OptionNames = {
  columns: 'the columns parameter',
  map: 'the map parameter',
  dateOrder: 'the dateOrder parameter',
};

/** `userId`, `user_id` and `timestamp` are what people type for `user` and `time`. */
function fieldOf(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/(?<=^user|^ad)_?id$|(?<=^time)stamp$/, '');
}

function faultIn(names: string[]): string | undefined {
  const unknown = names.find((name) => !(FIELDS as readonly string[]).includes(name));
  if (unknown !== undefined) return `has "${unknown}", which is not one of ${FIELDS.join(', ')}`;
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  return repeated && `names ${repeated} twice`;
}

/** `time,-,user,ad` */
export const columnsOption = z.string().transform((text, context) => {
  const names = text.split(',').map(fieldOf);
  const missing = REQUIRED_FIELDS.find((field) => !names.includes(field));
  const fault = faultIn(names.filter((name) => name !== '-')) ?? (missing && `must include ${missing}`);
  if (fault) context.addIssue(`${fault} (write it like time,-,user,ad, where - skips a column)`);
  return names.map((name) => (name === '-' ? null : (name as Field)));
});

/** `user=ip,ad=app` */
export const mapOption = z.string().transform((text, context): NonNullable<ReadOptions['map']> => {
  const pairs = text.split(',').map((pair) => {
    const [field = '', header = ''] = pair.split(/=(.*)/);
    return [fieldOf(field), header.trim()] as const;
  });
  const fault = pairs.some(([, header]) => !header) ? 'must be field=header pairs' : faultIn(pairs.map(([f]) => f));
  if (fault) context.addIssue(`${fault} (write it like user=ip,ad=app)`);
  return Object.fromEntries(pairs);
});

export const dateOrderOption = z
  .string()
  .trim()
  .toLowerCase()
  .pipe(z.enum(['dmy', 'mdy'], { error: 'must be dmy or mdy' }));

/** Spread this into a route's query schema; what it parses is a ReadOptions. */
export const readParameters = {
  columns: columnsOption.optional().describe('The columns of lines with no header, such as time,-,user,ad'),
  map: mapOption.optional().describe('The header or JSON key of each field, such as user=ip,ad=app'),
  dateOrder: dateOrderOption.optional().describe('How to read a date such as 01/02/2024'),
};
