// What a user can say about their input. Each message completes the sentence "NAME …".
import { z } from 'zod';
import { INPUT_FIELDS, type InputField, type RecordKind } from '@/lib/fields';
import { MAX_ID_LENGTH } from '@/lib/click';
import { importMessages } from '@/lib/messages/uploads';
import { MILLIONTHS, parseAmount } from '@/lib/money';
import { timeFormatOption, timeShiftOption, timeZoneOption } from './time/time-options';

export const FIELDS = INPUT_FIELDS;
export type Field = InputField;
/** What `--map` can name besides the fields: the columns of a row's number of clicks and of its time's zone. */
const OTHER_COLUMNS = ['count', 'timezone'] as const;
export const REQUIRED_FIELDS = ['time', 'user', 'ad'] as const;

/** In `--columns` it skips a column. In `--map` it says that no column is that field. */
export const NO_COLUMN = '-';

export type DateOrder = 'dmy' | 'mdy';

/** `event=tap,open` */
export interface Condition {
  column: string;
  values: string[];
}

export interface ReadOptions {
  /** The fields of a line with no header, in order. Null skips a column. */
  columns?: (Field | null)[];
  /** The header or JSON key of a field. */
  map?: Partial<Record<Field | (typeof OTHER_COLUMNS)[number], string>>;
  dateOrder?: DateOrder;
  clickWhen?: Condition;
  impressionWhen?: Condition;
  /** In Luxon's tokens. */
  timeFormat?: string;
  /** The zone of times that name none. */
  timeZone?: string;
  /** Milliseconds that are added to every time. */
  timeShift?: number;
  /** The ids that stand for everybody who has not signed in. Empty says that `0` is a real user. */
  anonymousUser?: string[];
  /** The ad of rows that have no column for one. */
  adId?: string;
  /** The millionths that 1 in the column of costs is worth. */
  costUnit?: number;
  conversionWhen?: Condition;
  /** The millionths that 1 in the column of conversions' values is worth. */
  valueUnit?: number;
}

const FIELDS_BY_KEY = new Map<string, string>(FIELDS.map((field) => [field.toLowerCase(), field]));

/** `userId`, `campaign_id` and `timestamp` are what people type for `user`, `campaign` and `time`. */
function fieldOf(name: string): string {
  const typed = name.trim().toLowerCase();
  const key = typed.replace(/(?<=[a-z])[_-](?=[a-z])/, '');
  if (key === 'order') return 'orderId';
  // A device is a kind of device, so a device id is not another name for it.
  return FIELDS_BY_KEY.get(key) ?? FIELDS_BY_KEY.get(key.replace(/(?<!^device)id$|(?<=^time)stamp$/, '')) ?? typed;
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
  const missing = (names.includes('clickId') ? ['time'] : ['time', 'user']).find((field) => !names.includes(field));
  const fault = faultIn(names.filter((name) => name !== NO_COLUMN)) ?? (missing && `must include ${missing}`);
  if (fault) context.addIssue(`${fault} (write it like time,-,user,ad, where - skips a column)`);
  return names.map((name) => (name === NO_COLUMN ? null : (name as Field)));
});

function faultInPairs(pairs: (readonly [string, string])[]): string | undefined {
  if (pairs.some(([, header]) => !header)) return 'must be field=header pairs';
  if (pairs.some(([field, header]) => field === 'count' && header !== NO_COLUMN)) {
    return 'takes only count=-, since a row is never counted as several clicks';
  }
  if (pairs.some(([field, header]) => field === 'time' && header === NO_COLUMN)) return 'must name a column for time';
  return faultIn(pairs.map(([field]) => field).filter((field) => !OTHER_COLUMNS.some((other) => other === field)));
}

/** `user=ip,ad=app` */
export const mapOption = z.string().transform((text, context): NonNullable<ReadOptions['map']> => {
  const pairs = text.split(',').map((pair) => {
    const [field = '', header = ''] = pair.split(/=(.*)/);
    return [fieldOf(field), header.trim()] as const;
  });
  const fault = faultInPairs(pairs);
  if (fault) context.addIssue(`${fault} (write it like user=ip,ad=app)`);
  return Object.fromEntries(pairs);
});

export const dateOrderOption = z
  .string()
  .trim()
  .toLowerCase()
  .pipe(z.enum(['dmy', 'mdy'], { error: 'must be dmy or mdy' }));

export const conditionOption = z.string().transform((text, context): Condition => {
  const [column = '', list = ''] = text.split(/=(.*)/s).map((part) => part.trim());
  const values = list.split(/[,，]/).map((value) => value.trim());
  if (!column || values.includes('') || list.includes('=')) {
    context.addIssue('must be one column and its values (write it like event=tap,open)');
  }
  return { column, values };
});

export const anonymousUserOption = z.string().transform((text, context) => {
  const ids = text.split(/[,，]/).map((id) => id.trim());
  if (ids.includes('')) context.addIssue('must be user ids such as 0, or - to say that 0 is a real user');
  return ids.filter((id) => id !== NO_COLUMN);
});

export const adIdOption = z
  .string()
  .trim()
  .regex(
    new RegExp(`^(?!-$)\\P{Cc}{1,${MAX_ID_LENGTH}}$`, 'u'),
    `must be an ad's id of 1 to ${MAX_ID_LENGTH} characters`,
  );

function unitOption(amounts: string): z.ZodType<number, string> {
  return z
    .string()
    .trim()
    .regex(
      /^(?=.*[1-9])\d{1,5}(?:\.\d{1,6}0{0,20})?$/,
      `must be what 1 in the column of ${amounts} is worth, with up to six decimals, such as 1 or 0.01`,
    )
    .transform((text) => Number(parseAmount(text, MILLIONTHS)));
}

export const costUnitOption = unitOption('costs');
export const valueUnitOption = unitOption('values');

/** Add a new option at the end, because a request's receipt hashes them in this order. */
export const readParameters = {
  columns: columnsOption.optional().describe('The columns of lines with no header, such as time,-,user,ad'),
  map: mapOption.optional().describe('The header or JSON key of each field, such as user=ip,ad=app'),
  dateOrder: dateOrderOption.optional().describe('How to read a date such as 01/02/2024: dmy or mdy'),
  clickWhen: conditionOption.optional().describe('Only these values of this column are clicks: event=tap,open'),
  impressionWhen: conditionOption.optional().describe('Only these values of this column are impressions: event=shown'),
  timeFormat: timeFormatOption.optional().describe('The pattern of the times, such as yyMMddHH'),
  timeZone: timeZoneOption.optional().describe('The zone of times that name none, such as UTC'),
  timeShift: timeShiftOption.optional().describe('Added to every time, such as -8h'),
  anonymousUser: anonymousUserOption
    .optional()
    .describe('The user id of all who have not signed in, such as 0, or - if 0 is a real user'),
  adId: adIdOption.optional().describe('The ad of rows that have no column for one'),
  costUnit: costUnitOption.optional().describe('What 1 in the column that map names as cost is worth, such as 0.01'),
  conversionWhen: conditionOption
    .optional()
    .describe('Only these values of this column are conversions: event=purchase'),
  valueUnit: valueUnitOption.optional().describe("What 1 in a conversion's value is worth, such as 0.01 for cents"),
} satisfies Record<keyof ReadOptions, z.ZodType>;

type Fault = [option: keyof ReadOptions, fault: string];

/** The option that does not go with the others, if there is one, and what is wrong with it. */
export function faultBetween(options: ReadOptions, holds: RecordKind): Fault | undefined {
  return holds === 'clicks' ? (userFaultIn(options) ?? adFaultIn(options) ?? costFaultIn(options)) : undefined;
}

/** A conversion may have a click id in place of a user, and a click may not. */
function userFaultIn({ columns, map }: ReadOptions): Fault | undefined {
  if (columns && !columns.includes('user')) return ['columns', 'must include user'];
  return map?.user === NO_COLUMN ? ['map', 'must name a column for user'] : undefined;
}

export function readsConversions({ holds, conversionWhen }: ReadOptions & { holds?: RecordKind }): boolean {
  return holds === 'conversions' || conversionWhen !== undefined;
}

/** The rows of an order can be added up only where all of them are read before any is stored. */
export function addsUpItems({ columns, map }: ReadOptions): boolean {
  return columns?.includes('itemValue') || (map?.itemValue ?? NO_COLUMN) !== NO_COLUMN;
}

function costFaultIn({ columns, map, costUnit }: ReadOptions): Fault | undefined {
  const hasColumn = columns?.includes('cost') || (map?.cost ?? NO_COLUMN) !== NO_COLUMN;
  if (hasColumn === (costUnit !== undefined)) return undefined;
  return hasColumn
    ? ['costUnit', 'must say what 1 in the column of costs is worth, such as 1, or 0.01 for cents']
    : ['costUnit', 'needs a column of costs; name one in the map, as in cost=pay_price, or among the columns'];
}

function adFaultIn({ columns, map, adId }: ReadOptions): Fault | undefined {
  if (adId !== undefined) return undefined;
  if (columns && !columns.includes('ad')) return ['columns', 'must include ad, unless the ad id is given'];
  return map?.ad === NO_COLUMN ? ['map', 'must name a column for ad, unless the ad id is given'] : undefined;
}

const parametersSchema = z.object(readParameters);

export function readOptionsSchemaOf(holds: RecordKind): typeof parametersSchema {
  return parametersSchema.superRefine((options, context) => {
    const [option, message] = faultBetween(options, holds) ?? [];
    if (option) context.addIssue({ code: 'custom', path: [option], message });
  });
}

export const readOptionsSchema = readOptionsSchemaOf('clicks');

export const READ_OPTIONS = Object.keys(readParameters) as (keyof ReadOptions)[];

/** What the options are called where the input came from, so that a message names the one its reader can set. */
export type OptionNames = Record<keyof ReadOptions, string>;

/** `name` gets an option both as `dateOrder` and as the words `date` and `order`. */
export function optionNames(name: (option: keyof ReadOptions, words: string[]) => string): OptionNames {
  const wordsOf = (option: string): string[] => option.split(/(?=[A-Z])/).map((word) => word.toLowerCase());
  return Object.fromEntries(READ_OPTIONS.map((option) => [option, name(option, wordsOf(option))])) as OptionNames;
}

export const FLAG_NAMES = optionNames((_, words) => `--${words.join('-')}`);
export const SETTING_NAMES = optionNames((_, words) => `KAFKA_${words.join('_').toUpperCase()}`);
export const PARAMETER_NAMES = optionNames((option) => `the ${option} parameter`);
/** For Chinese sentences, which only the Import page shows. */
export const ZH_NAMES = optionNames((option) => `“${importMessages.zh[option]}”`);

export interface StoreReadOptions extends ReadOptions {
  timeZone: string;
  /** The user named `timeZone`. Otherwise it is the store's. */
  isZoneGiven?: boolean;
  /** For asking whether the user `0` is real, and for reading amounts. */
  store?: { timeZone: string; dailyCap: number; currency?: string };
}

/** Only the read options among `given`. The store's time zone applies unless they name another. */
export function readOptionsIn(
  given: ReadOptions,
  { TIME_ZONE, DAILY_CLICK_CAP, CURRENCY }: { TIME_ZONE: string; DAILY_CLICK_CAP: number; CURRENCY?: string },
): StoreReadOptions & Required<Pick<StoreReadOptions, 'store'>> {
  const options: ReadOptions = Object.fromEntries(READ_OPTIONS.map((option) => [option, given[option]]));
  const store = { timeZone: TIME_ZONE, dailyCap: DAILY_CLICK_CAP, currency: CURRENCY };
  return { ...options, timeZone: given.timeZone ?? TIME_ZONE, isZoneGiven: given.timeZone !== undefined, store };
}
