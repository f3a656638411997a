import { isObject } from '@/server/input/json/parse-object';
import type { Envelope } from './envelope';

const DECIMAL = 'org.apache.kafka.connect.data.Decimal';
const VARIABLE_DECIMAL = 'io.debezium.data.VariableScaleDecimal';
const MAX_DECIMAL_LENGTH = 60;

/** Kafka Connect's JSON converter writes `{schema, payload}` unless `schemas.enable` is false. */
export const kafkaConnect: Envelope = (object) => {
  if (!('schema' in object && 'payload' in object) || Object.keys(object).length > 2) return undefined;
  const payload = withDecimals(object.payload, object.schema);
  if (typeof payload === 'string') return [{ line: payload }];
  return isObject(payload) ? [{ record: payload }] : [];
};

/** Decodes the values that the schema calls decimals, as it does a `BIGINT UNSIGNED` or a `NUMBER` id. */
function withDecimals(value: unknown, schema: unknown): unknown {
  if (!isObject(schema)) return value;
  if (schema.name === DECIMAL) return decimalOf(value, isObject(schema.parameters) ? schema.parameters.scale : 0);
  if (!isObject(value) || !Array.isArray(schema.fields)) return value;
  if (schema.name === VARIABLE_DECIMAL) return decimalOf(value.value, value.scale);
  const schemas = new Map(schema.fields.filter(isObject).map((field) => [field.field, field]));
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withDecimals(each, schemas.get(key))]));
}

/** A decimal is written as the Base64 of its digits in two's complement. With `decimal.format=NUMERIC` it is a number. */
function decimalOf(value: unknown, writtenScale: unknown): unknown {
  if (typeof value !== 'string' || value.length > MAX_DECIMAL_LENGTH || /^-?[\d.]*$/.test(value)) return value;
  const bytes = Buffer.from(value, 'base64');
  const scale = Number(writtenScale ?? 0);
  if (bytes.length === 0 || !Number.isInteger(scale) || Math.abs(scale) > MAX_DECIMAL_LENGTH) return value;
  const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`));
  if (scale <= 0) return `${unscaled * 10n ** BigInt(-scale)}`;
  const digits = `${unscaled < 0n ? -unscaled : unscaled}`.padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(/\.?0*$/, '');
}
