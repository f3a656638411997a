import avro, { type Schema } from 'avsc';
import { DAY_MS } from '@/lib/days';
import { decimalText, textOfBytes } from '@/server/sources/kafka/formats/binary-text';
import './avro-item-limit';
import type { DecoderFactory } from './registry-api';

/** With no zone, so that it is read in the topic's time zone. */
function toLocalTime(ms: bigint | number): string | null {
  return (new Date(Number(ms)).toJSON() as string | null)?.slice(0, -1) ?? null;
}

/** A long that a JavaScript number cannot hold exactly is given as its digits, so that ids stay exact. */
function toExact(long: bigint): number | string {
  return Number.isSafeInteger(Number(long)) ? Number(long) : String(long);
}

/** By logical type. */
const LONG_CONVERSIONS = new Map<unknown, (long: bigint) => unknown>([
  ['timestamp-micros', (long) => toExact(long / 1000n)],
  ['timestamp-nanos', (long) => toExact(long / 1_000_000n)],
  ['local-timestamp-millis', toLocalTime],
  ['local-timestamp-micros', (long) => toLocalTime(long / 1000n)],
  ['local-timestamp-nanos', (long) => toLocalTime(long / 1_000_000n)],
]);

/** Replaces avsc's own longs, which fail past 53 bits. Nothing is ever encoded, so only `fromBuffer` matters. */
function typeHook(schema: Schema): avro.Type | undefined {
  const { type, logicalType } = (typeof schema === 'string' ? { type: schema } : schema) as Record<string, unknown>;
  if (type !== 'long') return undefined;
  const convert = LONG_CONVERSIONS.get(logicalType) ?? toExact;
  const unused = (): never => {
    throw new Error('Longs are only decoded');
  };
  return avro.types.LongType.__with({
    fromBuffer: (bytes: Buffer) => convert(bytes.readBigInt64LE()),
    ...{ toBuffer: unused, fromJSON: unused, toJSON: unused, isValid: unused, compare: unused },
  });
}

/** The number of days would be misread as a spreadsheet's date. */
class DateType extends avro.types.LogicalType {
  protected override _fromValue(days: number): string | undefined {
    return toLocalTime(days * DAY_MS)?.slice(0, 10);
  }
}

/** Databases' ids are often decimals, which are stored as bytes. */
class DecimalType extends avro.types.LogicalType {
  private readonly scale: number;

  constructor(schema: Schema, options?: unknown) {
    super(schema, options);
    this.scale = (schema as { scale?: number }).scale ?? 0;
  }

  protected override _fromValue(bytes: unknown): unknown {
    return Buffer.isBuffer(bytes) ? decimalText(bytes, this.scale) : bytes;
  }
}

/** The names of one schema that avsc would refuse, by what stands in for each. */
type Names = Map<string, string>;

/** Takes the values out of unions, gives bytes as text, and gives fields and symbols their own names back. */
function toPlain(value: unknown, names: Names): unknown {
  if (typeof value === 'string' && names.size > 0) return names.get(value) ?? value;
  if (typeof value !== 'object' || value === null) return value;
  if (Buffer.isBuffer(value)) return textOfBytes(value);
  if (Array.isArray(value)) return value.map((item) => toPlain(item, names));
  if ('unwrap' in value && typeof value.unwrap === 'function') return toPlain(value.unwrap(), names);
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [names.get(key) ?? key, toPlain(field, names)]),
  );
}

/** The empty key is the whole schema. */
const KEYS_WITH_NAMES = ['', 'name', 'namespace', 'type', 'items', 'values', 'symbols'];
/** Decoding with the writer's own schema never uses these. */
const UNUSED_KEYS = ['default', 'aliases'];

/** Java accepts defaults and names, such as Chinese ones, that avsc refuses. */
function parseSchema(text: string, names: Names): Schema {
  function standIn(name: string): string {
    if (/^[A-Za-z_]\w*$/.test(name)) return name;
    const escaped = `escaped_${Buffer.from(name).toString('hex')}`;
    names.set(escaped, name);
    return escaped;
  }
  const rename = (value: unknown): unknown => (typeof value === 'string' ? value.replace(/[^.]+/g, standIn) : value);
  return JSON.parse(text, (key, value: unknown) => {
    if (UNUSED_KEYS.includes(key)) return undefined;
    if (!KEYS_WITH_NAMES.includes(key)) return value;
    return Array.isArray(value) ? value.map(rename) : rename(value);
  }) as Schema;
}

/** Confluent's serializers write such bytes as they are, and some others put Avro's length first. */
function decodeBareBytes(type: avro.Type, payload: Buffer): Buffer {
  // A year's first digit is also the length of 25 bytes.
  if (/^\d/.test(payload.toString('latin1', 0, 1))) return payload;
  try {
    return type.fromBuffer(payload) as Buffer;
  } catch {
    return payload;
  }
}

export const createAvroDecoder: DecoderFactory = (schema, references) => {
  const options = { registry: {}, typeHook, logicalTypes: { date: DateType, decimal: DecimalType }, wrapUnions: true };
  const names: Names = new Map();
  for (const { text } of references) avro.Type.forSchema(parseSchema(text, names), options);
  const type = avro.Type.forSchema(parseSchema(schema, names), options);
  // A schema that is only bytes or a string carries a line of text.
  if (type.typeName === 'bytes') return (payload) => decodeBareBytes(type, payload);
  return (payload) => {
    const decoded: unknown = type.fromBuffer(payload);
    if (Buffer.isBuffer(decoded)) return decoded;
    const plain = toPlain(decoded, names);
    return Buffer.from(typeof plain === 'string' ? plain : JSON.stringify(plain));
  };
};
