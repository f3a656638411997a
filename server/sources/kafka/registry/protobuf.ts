import protobuf, { type Field, type NamespaceBase, type Reader, type Root, type Type } from 'protobufjs';
import { decimalText, textOfBytes } from '@/server/sources/kafka/formats/binary-text';
import type { DecoderFactory } from './registry-api';

type Message = Record<string, unknown>;

const WRAPPER = /^\.google\.protobuf\.(?:Double|Float|U?Int(?:32|64)|Bool|String|Bytes)Value$/;

const pad = (value: unknown, length = 2): string => String(value).padStart(length, '0');

/** Types that are given as one value. Those with `fields` are built into the registry, and not into protobufjs. */
const VALUE_TYPES: Record<string, { fields?: string; toValue(message: Message): unknown }> = {
  '.google.protobuf.Timestamp': {
    toValue: ({ seconds, nanos }) => new Date(Number(seconds) * 1000 + Number(nanos) / 1e6).toJSON(),
  },
  '.google.type.Date': {
    fields: 'int32 year = 1; int32 month = 2; int32 day = 3;',
    toValue: ({ year, month, day }) => `${pad(year, 4)}-${pad(month)}-${pad(day)}`,
  },
  '.google.type.TimeOfDay': {
    fields: 'int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4;',
    toValue: ({ hours, minutes, seconds, nanos }) =>
      `${pad(hours)}:${pad(minutes)}:${pad(seconds)}.${pad(nanos, 9).slice(0, 3)}`,
  },
  '.google.type.Decimal': { fields: 'string value = 1;', toValue: ({ value }) => value },
  '.confluent.type.Decimal': {
    fields: 'bytes value = 1; uint32 precision = 2; int32 scale = 3;',
    toValue: ({ value, scale }) => decimalText(Buffer.from(value as Uint8Array), scale as number),
  },
};
const BUILT_IN = /^\.?(?:google|confluent)\./;

/** Fields of the registry's other built-in types. Each reads as its type's name, which a rejection then quotes. */
const unreadFields = new WeakMap<Type, Message>();

export const createProtobufDecoder: DecoderFactory = (schema, references) => {
  const root = new protobuf.Root();
  const packageName = addFile(root, schema);
  // A record names its type by its index in this file, so the list is taken before other files add to the package.
  const messages = messagesIn(packageName ? (root.lookup(packageName) as NamespaceBase) : root);
  const imports = [schema, ...references.map(({ text }) => text)].flatMap(importsOf);
  for (const { text } of references) addFile(root, text);
  for (const name of new Set(imports)) {
    // The registry does not list Google's well-known types among the references.
    const wellKnown = references.some((reference) => reference.name === name) ? null : protobuf.common.get(name);
    if (wellKnown?.nested) root.addJSON(wellKnown.nested);
  }
  for (const [name, { fields }] of Object.entries(VALUE_TYPES)) {
    const dot = name.lastIndexOf('.');
    if (!fields || root.lookup(name)) continue;
    addFile(root, `syntax = "proto3"; package ${name.slice(1, dot)}; message ${name.slice(dot + 1)} { ${fields} }`);
  }
  // These extend types that are not here. They declare custom options, which play no part in decoding.
  for (const extension of [...root.deferred]) extension.parent!.remove(extension);
  setAsideUnreadFields(root);
  root.resolveAll();

  return (payload) => {
    const reader = protobuf.Reader.create(payload);
    const type = readMessageType(reader, messages);
    return Buffer.from(JSON.stringify(messageToPlain(type, type.decode(reader) as unknown as Message)));
  };
};

/** Returns the file's package. */
function addFile(root: Root, text: string): string | undefined {
  return protobuf.parse(text, root, { keepCase: true }).package;
}

function importsOf(text: string): string[] {
  return protobuf.parse(text, { keepCase: true }).imports ?? [];
}

function messagesIn(namespace: NamespaceBase): Type[] {
  return namespace.nestedArray.filter((nested) => nested instanceof protobuf.Type);
}

function setAsideUnreadFields(namespace: NamespaceBase): void {
  for (const nested of namespace.nestedArray)
    if ('nestedArray' in nested) setAsideUnreadFields(nested as NamespaceBase);
  if (!(namespace instanceof protobuf.Type)) return;
  const unread = namespace.fieldsArray.filter(({ type }) => BUILT_IN.test(type) && !namespace.lookup(type));
  for (const field of unread) {
    field.partOf?.remove(field);
    namespace.remove(field);
  }
  unreadFields.set(namespace, Object.fromEntries(unread.map(({ name, type }) => [name, type])));
}

/** The record starts with a path of indexes to its type. An empty path means the file's first message. */
function readMessageType(reader: Reader, messages: Type[]): Type {
  const depth = reader.sint32();
  let type = messages[depth > 0 ? reader.sint32() : depth];
  for (let level = 1; type && level < depth; level++) type = messagesIn(type)[reader.sint32()];
  if (!type) throw new Error('the schema has no such message type');
  return type;
}

function messageToPlain(type: Type, message: Message): unknown {
  const valueType = VALUE_TYPES[type.fullName];
  if (valueType) return valueType.toValue(message);
  const plain: Message = { ...unreadFields.get(type) };
  for (const field of type.fieldsArray) {
    // Protobuf 3 does not send a zero, false or an enum's first value, so a field that is absent has that value.
    const isUnset = !Object.hasOwn(message, field.name) && (field.hasPresence || isMessage(field));
    if (!isUnset || WRAPPER.test(type.fullName)) plain[field.name] = fieldToPlain(field, message[field.name]);
  }
  return WRAPPER.test(type.fullName) ? plain.value : plain;
}

function isMessage(field: Field): boolean {
  return field.resolvedType instanceof protobuf.Type;
}

/** A schema that was printed from its compiled form has a list of these in place of each map. */
function isMapEntry({ resolvedType: type }: Field): boolean {
  return type instanceof protobuf.Type && type.fieldsArray.map(({ name }) => name).join() === 'key,value';
}

function fieldToPlain(field: Field, value: unknown): unknown {
  if (field.repeated) {
    const items = (value as unknown[]).map((item) => valueToPlain(field, item));
    return isMapEntry(field) ? Object.fromEntries((items as Message[]).map(({ key, value }) => [key, value])) : items;
  }
  if (!field.map) return valueToPlain(field, value);
  return Object.fromEntries(Object.entries(value as Message).map(([key, item]) => [key, valueToPlain(field, item)]));
}

function valueToPlain({ resolvedType, type }: Field, value: unknown): unknown {
  if (resolvedType instanceof protobuf.Type) return messageToPlain(resolvedType, (value ?? {}) as Message);
  if (resolvedType) return enumName(resolvedType, value as number);
  if (type === 'bytes') return textOfBytes(Buffer.from(value as Uint8Array));
  // A 64-bit number is given as its digits, so that ids stay exact.
  return type.endsWith('64') ? String(value) : value;
}

/** Protobuf's style puts the enum's name before each value. `EVENT_TYPE_CLICK` of `EventType` is given as `CLICK`. */
function enumName({ name, valuesById }: protobuf.Enum, number: number): string | number {
  const prefix = `${name.replace(/(?<=[a-z\d])(?=[A-Z])/g, '_').toUpperCase()}_`;
  const value = valuesById[number];
  return value?.startsWith(prefix) ? value.slice(prefix.length) : (value ?? number);
}
