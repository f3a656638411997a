// The entries of one row of the click log, as columns. A row has three parts that are packed separately, so that a
// fold reads no personal data, and a change of verdicts or of personal data leaves the other parts as they are.
import { NO_COST } from '@/lib/click';
import { byName, isLabelField, LABEL_NAMES, type LabelField, PERSONAL_NAMES } from '@/lib/fields';
import { type EncodedTexts, encodeTexts, type Texts } from '@/server/columns/encoded-texts';
import { ColumnReader, ColumnWriter } from './packed-columns';

export const COUNTED = 'counted';

/** Regions, ads and labels are the keys of their tables. A missing label is 0. */
export interface Facts extends Record<LabelField, Int32Array> {
  /** Added to the row's id, this gives an entry's number, which is unique in the store and never changes. */
  offset: Float64Array;
  time: Float64Array;
  province: Int32Array;
  city: Int32Array;
  ad: Int32Array;
  /** 1 for a click. An entry of impressions stands for this many in one minute. */
  count: Int32Array;
  /** A click's own cost in millionths, or NO_COST. Left out when no entry has one. */
  cost?: Float64Array;
}

/** A label that no entry has may be left out. */
export type FactsToPack = Omit<Facts, LabelField> & Partial<Facts>;

/** The facts that mostly rise in small steps, and are packed as differences. */
const RISING_FACTS = ['offset', 'time'] as const;
const FACT_KEYS = ['province', 'city', 'ad', ...LABEL_NAMES, 'count'] as const;
const FACT_NAMES = [...RISING_FACTS, ...FACT_KEYS, 'cost'] as const;
export const DETAIL_NAMES = ['user', ...PERSONAL_NAMES] as const;

/** Format 1 has exactly these columns in this order, without their names. */
const FORMAT_1 = {
  facts: ['offset', 'time', 'province', 'city', 'ad', 'channel', 'device', 'count'],
  details: ['user', 'ip', 'userAgent', 'clickId'],
} as const;

/** Impressions have none of these. */
export type Details = Record<(typeof DETAIL_NAMES)[number], Texts>;
export type DetailsToPack = Record<keyof Details, Texts | EncodedTexts>;

/** An entry's verdict is `names[indexes[entry]]`: `counted`, or the name of the rule that filtered it. */
export interface Verdicts {
  names: readonly string[];
  indexes: Uint8Array;
}

/** Every value is 0. */
export function emptyFacts(entries: number): Facts {
  return {
    ...byName(RISING_FACTS, () => new Float64Array(entries)),
    ...byName(FACT_KEYS, () => new Int32Array(entries)),
  };
}

/** Copies the entries at `indexes`, or all of them, to the places from `start` on. */
export function copyFacts(from: Facts, to: Facts, start: number, indexes?: number[]): void {
  if (from.cost) to.cost ??= new Float64Array(to.time.length).fill(NO_COST);
  for (const name of FACT_NAMES) {
    const [source, target] = [from[name], to[name]!];
    if (source && indexes) indexes.forEach((index, at) => (target[start + at] = source[index]!));
    else if (source) target.set(source, start);
  }
}

export function packFacts(facts: FactsToPack): Promise<Buffer> {
  const writer = new ColumnWriter();
  for (const name of RISING_FACTS) writer.name(name).differences(facts[name]);
  for (const name of FACT_KEYS) {
    const values = facts[name];
    if (values && (!isLabelField(name) || values.some(Boolean))) writer.name(name).numbers(values);
  }
  if (facts.cost?.some((cost) => cost !== NO_COST)) writer.name('cost').numbers(facts.cost);
  return writer.finish();
}

export function unpackFacts(packed: Uint8Array, entries: number): Facts {
  const reader = new ColumnReader(packed);
  const facts = {} as Facts;
  for (const name of reader.names(FACT_NAMES, FORMAT_1.facts)) {
    if (name === 'offset' || name === 'time') facts[name] = reader.differences(entries);
    else if (name === 'cost') facts.cost = reader.numbers(new Float64Array(entries));
    else facts[name] = reader.numbers(new Int32Array(entries));
  }
  for (const name of LABEL_NAMES) facts[name] ??= new Int32Array(entries);
  return facts;
}

export function packDetails(details: DetailsToPack): Promise<Buffer> {
  const writer = new ColumnWriter();
  for (const name of DETAIL_NAMES) {
    const texts = encodeTexts(details[name]);
    // The users are always written, so that a wrong number of entries is noticed.
    if (name === 'user' || texts.bytes.length > 0) writer.name(name).texts(texts);
  }
  return writer.finish();
}

export function unpackDetails(packed: Uint8Array, entries: number): Details {
  const reader = new ColumnReader(packed);
  const found: Partial<Details> = {};
  for (const name of reader.names(DETAIL_NAMES, FORMAT_1.details)) found[name] = reader.texts(entries);
  return byName(DETAIL_NAMES, (name) => found[name] ?? new Array<null>(entries).fill(null));
}

/** Makes no strings, which is several times quicker. A column that no entry has may be left out. */
export function unpackEncodedDetails(
  packed: Uint8Array,
  entries: number,
): Partial<Record<keyof Details, EncodedTexts>> {
  const reader = new ColumnReader(packed);
  const found: Partial<Record<keyof Details, EncodedTexts>> = {};
  for (const name of reader.names(DETAIL_NAMES, FORMAT_1.details)) found[name] = reader.encodedTexts(entries);
  return found;
}

export function packVerdicts({ names, indexes }: Verdicts): Promise<Buffer> {
  return new ColumnWriter().numbers([names.length]).texts(names).numbers(indexes).finish();
}

export function unpackVerdicts(packed: Uint8Array, entries: number): Verdicts {
  const reader = new ColumnReader(packed);
  const names = reader.texts(reader.numbers(new Int32Array(1))[0]!) as string[];
  const indexes = reader.numbers(new Uint8Array(entries));
  reader.end();
  return { names, indexes };
}
