// Tools that copy a table's changes. Only inserts and snapshot reads count, so a row is one click however often it changes.
// Where conversions are read, so are updates, because an order is paid after it is inserted.
import { meaningOf } from '@/server/input/clicks/header-names';
import { eventOfTable } from '@/server/input/events/event-words';
import { textOf } from '@/server/input/json/flatten';
import { isObject, type JsonObject } from '@/server/input/json/parse-object';
import { type Content, type Envelope, firstText, type NamedEnvelope, without } from './envelope';

/** Every text is a list of paths with spaces between, and the first path that has a value is used. */
interface ChangeFormat {
  name: string;
  operation: string;
  /** The operations that the format has. */
  known: RegExp;
  /** One of these keys must be there too. */
  marks: string;
  /** The new row, or a list of rows. With none, the row is the object itself less the keys that match `added`. */
  row?: string;
  added?: RegExp;
  table?: string;
  /** When the change was made. */
  time?: string;
}

const ANY = /./;
const INSERT = /^(?:c|\+?i|insert|create)$/i;
const UPDATE = /^(?:\+?u|update|update-insert|replace)$/i;
const SNAPSHOT = /^(?:r|init|load|refresh|bootstrap-insert)$/i;

const CANAL = { name: 'Canal', operation: 'type', row: 'data', table: 'table', time: 'es ts' };
const GOLDEN_GATE = { name: 'GoldenGate', operation: 'op_type', known: /^[IUDT]$/, table: 'table' };

const FORMATS: ChangeFormat[] = [
  {
    name: 'Debezium',
    operation: 'op',
    known: /^[crudtm]$/,
    marks: 'after before source.connector source.table source.ts_ms',
    row: 'after',
    table: 'source.table source.collection',
    time: 'source.ts_ms ts_ms',
  },
  {
    name: 'Debezium',
    operation: 'iodebeziumop',
    known: ANY,
    marks: 'specversion',
    row: 'data.after data.payload.after',
    table: 'iodebeziumtable',
    time: 'iodebeziumtsms time',
  },
  { ...CANAL, known: ANY, marks: 'isDdl' },
  { ...CANAL, known: /^(?:INSERT|UPDATE|DELETE)$/, marks: 'data.0' },
  {
    name: 'Maxwell',
    operation: 'type',
    known: /^(?:insert|update|delete|heartbeat|(?:bootstrap|table|database)-[a-z]+)$/,
    marks: 'database',
    row: 'data',
    table: 'table',
    time: 'ts',
  },
  {
    name: 'AWS DMS',
    operation: 'metadata.operation',
    known: ANY,
    marks: 'metadata.record-type',
    row: 'data',
    table: 'metadata.table-name',
    time: 'metadata.timestamp',
  },
  { ...GOLDEN_GATE, marks: 'after before', row: 'after' },
  { ...GOLDEN_GATE, marks: 'op_ts', added: /^(?:op_type|op_ts|current_ts)$/ },
  {
    name: 'Datastream',
    operation: 'source_metadata.change_type',
    known: ANY,
    marks: 'payload',
    row: 'payload',
    table: 'source_metadata.table',
    time: 'source_timestamp',
  },
  {
    name: 'MongoDB',
    operation: 'operationType',
    known: ANY,
    marks: 'ns documentKey fullDocument',
    row: 'fullDocument',
    table: 'ns.coll',
    time: 'wallTime',
  },
  { name: 'Flink', operation: 'op', known: /^[+-][IUD]$/, marks: 'data', row: 'data' },
];

function valueAt(object: JsonObject, path: string[]): unknown {
  let value: unknown = object;
  for (const key of path) value = typeof value === 'object' && value !== null ? (value as JsonObject)[key] : undefined;
  return value;
}

function finderOf(paths: string = ''): (object: JsonObject) => unknown {
  const lists = paths.split(' ').map((path) => path.split('.'));
  if (lists.length === 1) return (object) => valueAt(object, lists[0]!);
  return (object) => {
    const values = lists.map((path) => valueAt(object, path)).filter((value) => value !== undefined);
    return values.find((value) => value !== null) ?? values[0];
  };
}

function changeOf(
  tool: string,
  row: unknown,
  operation: string,
  table: unknown,
  time: unknown,
  readsUpdates: boolean,
): Content[] {
  const isSnapshot = SNAPSHOT.test(operation);
  const isUpdate = readsUpdates && isObject(row) && UPDATE.test(operation);
  if (!isSnapshot && !isUpdate && !INSERT.test(operation)) return [];
  // Debezium's MongoDB connector gives the row as JSON text.
  const content = isObject(row) ? { record: row } : { line: firstText(row) ?? '{}' };
  const change = { isSnapshot, isUpdate, hasConnectTypes: tool === 'Debezium' && isObject(row) };
  return [{ ...content, change, addedTime: firstText(time), event: eventOfTable(textOf(table)) }];
}

function envelopeOf({ name, known, added, ...paths }: ChangeFormat): NamedEnvelope {
  const [operationOf, markOf, rowOf] = [finderOf(paths.operation), finderOf(paths.marks), finderOf(paths.row)];
  const [tableOf, timeOf] = [finderOf(paths.table), finderOf(paths.time)];
  const open: Envelope = (object, { readsConversions }) => {
    const operation = operationOf(object);
    if (typeof operation !== 'string' || !known.test(operation) || markOf(object) === undefined) return undefined;
    const rows = added ? withoutMatching(object, added) : rowOf(object);
    const read = (row: unknown): Content[] =>
      changeOf(name, row, operation, tableOf(object), timeOf(object), readsConversions);
    if (!Array.isArray(rows)) return read(rows);
    return rows.flatMap((row) => read(row).map((one) => ({ ...one, outer: { ...object, [paths.row!]: row } })));
  };
  return { name, open, keys: [paths.operation.split('.')[0]!] };
}

function withoutMatching(object: JsonObject, pattern: RegExp): JsonObject {
  return without(
    object,
    Object.keys(object).filter((key) => pattern.test(key)),
  );
}

/** Debezium's messages that name no operation in the usual place. */
const otherDebezium: Envelope = (object, { readsConversions }) => {
  // The ExtractNewRecordState transformation leaves the row, and adds fields that start with two underscores.
  if ('__op' in object || '__deleted' in object) {
    const operation = `${object.__deleted}` === 'true' ? 'd' : textOf(object.__op ?? 'c');
    const time = firstText(object.__source_ts_ms, object.__ts_ms);
    return changeOf('Debezium', withoutMatching(object, /^__/), operation, object.__table, time, readsConversions);
  }
  const isSchemaChange = isObject(object.source) && ('ddl' in object || 'tableChanges' in object);
  const isHeartbeat = 'ts_ms' in object && Object.keys(object).length === 1;
  return isSchemaChange || isHeartbeat || 'data_collections' in object ? [] : undefined;
};

/** Whatever the tool, a change that has an earlier row is no insert. */
const changedRow: Envelope = (object) => {
  const { before } = object;
  if (!isObject(before) || !('after' in object)) return undefined;
  return Object.keys(before).some((key) => meaningOf(key)?.field === 'ad') ? [] : undefined;
};

export const CHANGE_ENVELOPES: NamedEnvelope[] = [
  ...FORMATS.map(envelopeOf),
  {
    name: 'Debezium',
    open: otherDebezium,
    keys: ['__op', '__deleted', 'ddl', 'tableChanges', 'ts_ms', 'data_collections'],
  },
  { name: 'changed row', open: changedRow, keys: ['before'] },
];
