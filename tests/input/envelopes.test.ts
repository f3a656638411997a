import { expect, test } from 'vitest';
import { outcome, readText, TIME as T } from './support';

const CLICK = 'Jiangsu/Nanjing/u1/a1';
const LINE = `${T} Jiangsu Nanjing u1 a1`;
const IDS = { user_id: 'u1', ad_id: 'a1', province: '江苏', city: '南京' };
const ROW = { ...IDS, created_at: '2019-07-17 02:03:04' };
/** When the tool saw the click: on another day. */
const LATER = T + 2 * 86_400_000;
const LATER_ISO = new Date(LATER).toISOString();
const read = (value, options) => outcome(JSON.stringify(value), options);

const BEAT = {
  '@timestamp': LATER_ISO,
  '@metadata': { beat: 'filebeat' },
  host: { ip: ['10.0.0.1'] },
  log: { offset: 9 },
};
const LOGSTASH = { '@timestamp': LATER_ISO, '@version': '1', host: { name: 'web' } };
const VECTOR = { timestamp: LATER_ISO, source_type: 'file', file: '/var/log/ads.log', host: 'web' };
const debezium = (op, after = ROW) => ({
  before: null,
  after,
  source: { table: 'clicks', ts_ms: LATER },
  op,
  ts_ms: LATER,
});
const canal = (type, data = [ROW]) => ({
  data,
  database: 'ads',
  table: 'clicks',
  es: LATER,
  ts: LATER,
  isDdl: false,
  type,
});
const maxwell = (type, data = ROW) => ({ database: 'ads', table: 'clicks', type, ts: LATER / 1000, data });
const track = (event, more = {}) => ({
  type: 'track',
  event,
  anonymousId: 'u1',
  timestamp: new Date(T).toISOString(),
  receivedAt: LATER_ISO,
  context: { location: { region: 'Jiangsu', city: 'Nanjing' } },
  properties: { ad_id: 'a1' },
  ...more,
});

test.each(
  Object.entries({
    'a line in Filebeat': { ...BEAT, message: LINE },
    'JSON text in Filebeat': { ...BEAT, message: JSON.stringify(ROW) },
    "Filebeat's json key": { ...BEAT, json: ROW },
    "Filebeat's keys under root": { ...BEAT, ...ROW },
    'a line in Logstash': { ...LOGSTASH, message: LINE },
    "Logstash's original event": { ...LOGSTASH, event: { original: LINE } },
    'fields that Logstash parsed': { ...LOGSTASH, message: 'anything', ...ROW },
    'a line in Vector': { ...VECTOR, message: LINE },
    'fields that Vector merged': { ...VECTOR, ...ROW },
    'a line in Fluent Bit': { date: LATER / 1000 + 0.25, log: `${LINE}\n` },
    "Fluent Bit's Kafka output": { '@timestamp': LATER / 1000 + 0.25, ...ROW },
    "a container's log": { log: LINE, stream: 'stdout', time: '2019-07-19T02:03:04.123456789Z' },
    "a Flume event's JSON": [{ headers: { host: 'web' }, body: LINE }],
    'a Debezium insert': debezium('c'),
    'a Debezium snapshot, with its schema': { schema: { type: 'struct' }, payload: debezium('r') },
    "a row of Debezium's MongoDB connector": debezium('c', JSON.stringify({ ...IDS, time: { $date: T } })),
    'a flattened Debezium row': { ...ROW, __op: 'c', __ts_ms: LATER, __deleted: 'false' },
    'Debezium in Avro JSON': debezium('c', { 'db.ads.clicks.Value': { ...ROW, city: { string: '南京' } } }),
    'Debezium shipped by Filebeat': { ...BEAT, message: JSON.stringify(debezium('c')) },
    'a Canal insert': canal('INSERT'),
    'a Maxwell insert': maxwell('insert'),
    'a Maxwell snapshot': maxwell('bootstrap-insert'),
    'a Segment call': track('Ad Clicked'),
    'Avro unions': { ts: { long: T }, userId: { string: 'u1' }, ad: 'a1', province: { string: '江苏' }, city: '南京' },
    'nested objects': {
      a: { b: { click_time: T, user: { id: 'u1' }, ad_id: 'a1' } },
      ts: LATER,
      geo: { region_name: '江苏', city_name: '南京' },
    },
    'a batch with shared fields': { uid: 'u1', ts: LATER, count: 9, events: [{ ...ROW, user_id: undefined }] },
  }),
)('%s gives the click at its own time', (_, value) => {
  expect(read(value)).toEqual([CLICK]);
});

test.each(
  Object.entries({
    'a Debezium update': debezium('u'),
    'a Debezium delete': { ...debezium('d', null), before: ROW },
    'a Debezium truncate': { source: { table: 'clicks' }, op: 't' },
    'a Debezium schema change': { source: {}, ddl: 'DROP TABLE clicks' },
    'a Debezium heartbeat': { ts_ms: LATER },
    'a flattened Debezium delete': { ...ROW, __deleted: 'true' },
    'a tombstone': null,
    'a Canal update': canal('UPDATE'),
    'a Canal schema change': { ...canal('ALTER', null), isDdl: true },
    'a Maxwell delete': maxwell('delete'),
    'the start of a Maxwell snapshot': maxwell('bootstrap-start', {}),
    'a row of a table of conversions': { ...maxwell('insert'), table: 'ad_conversions' },
    "Segment's identify": track(undefined, { type: 'identify' }),
    'a Segment event with no ad': track('Tour Finished', { properties: {} }),
  }),
)('%s is skipped', (_, value) => {
  expect(read(value)).toEqual(['skipped']);
});

test('one message may give several readings, and a bad one costs no other', () => {
  expect(read(canal('INSERT', [ROW, { ...ROW, user_id: null }, ROW]))).toEqual([CLICK, CLICK, 'missing_field']);
  const batch = {
    batch: [track('Ad Clicked'), track('Ad Viewed'), track('Order Completed')],
    context: { ip: '192.0.2.7' },
  };
  const wanted = [`${CLICK}/192.0.2.7`, 'impression Jiangsu/Nanjing/a1', 'skipped'];
  expect(read(batch)).toEqual(wanted);
  expect(outcome(JSON.stringify(batch, null, 2))).toEqual(wanted);
  expect(outcome(JSON.stringify(ROW).repeat(3))).toEqual([CLICK, CLICK, CLICK]);
  expect(outcome(`${LINE}\n${JSON.stringify(ROW).repeat(2)}`)).toEqual([CLICK, CLICK, CLICK]);
});

test('a shipped table keeps its header, and a table of impressions gives impressions', () => {
  const lines = ['user,ad,province,city,time', `u1,a1,江苏,南京,${T}`].map((message) =>
    JSON.stringify({ ...BEAT, message }),
  );
  expect(outcome(lines.join('\n'))).toEqual([CLICK]);
  expect(read({ ...maxwell('insert'), table: 'ad_impression_log' })).toEqual(['impression Jiangsu/Nanjing/a1']);
});

test("options name a key inside an envelope, or by its whole path, or an envelope's own", () => {
  const change = debezium('c', { ...ROW, who: 'u2' });
  expect(read(change, { map: 'user=who' })).toEqual(['Jiangsu/Nanjing/u2/a1']);
  expect(read(change, { map: 'user=after.who,time=ts_ms' })).toEqual([`Jiangsu/Nanjing/u2/a1/${LATER_ISO}`]);
  expect(read(canal('INSERT'), { clickWhen: 'table=orders' })).toEqual(['skipped']);
});

test("a tool's time is used when the click has none, and is a doubt when the click may have one", () => {
  const late = `${CLICK}/${LATER_ISO}`;
  expect(read({ ...BEAT, ...IDS })).toEqual([late]);
  expect(read({ '@timestamp': new Date(T).toISOString(), date: '2019-07-17', ...IDS })).toEqual([CLICK]);
  expect(read({ ...BEAT, ...IDS, tapped_at: T })).toEqual([late, 'warning doubtful_time']);
  expect(read({ ...BEAT, ...IDS, created_at: 'soon' })).toEqual([late, 'warning doubtful_time']);
  expect(read(maxwell('bootstrap-insert', IDS))).toEqual([late, 'warning doubtful_time']);
});

test('two times with equally good names are a doubt unless they agree', () => {
  expect(read({ ...IDS, ts: T, data: { time: T } })).toEqual([CLICK]);
  expect(read({ ...IDS, ts: T, data: { time: LATER } })).toEqual([CLICK, 'warning doubtful_time']);
  expect(read({ ...IDS, ts: T, time: LATER })).toEqual(['ambiguous_column', 'warning doubtful_time']);
  expect(read({ ...IDS, ts: T, created_at: LATER })).toEqual([CLICK]);
});

test("Debezium's DATETIME is noticed, and a time shift puts it right", () => {
  const change = JSON.stringify(debezium('r', { ...IDS, click_time: T + 8 * 3_600_000 }));
  expect(readText(change).warnings[0].message).toMatch(/DATETIME.*KAFKA_TIME_SHIFT to -8h/);
  expect(outcome(change, { timeShift: '-8h' })).toEqual([CLICK]);
});

test.each([
  `CreateTime:${LATER}\t${LINE}`,
  `LogAppendTime:${LATER}\tPartition:0\tOffset:12\tNO_HEADERS\tnull\t${LINE}`,
  `NO_TIMESTAMP\ttrace:7\tu1\t${LINE.replaceAll(' ', '\t')}`,
  `Partition:3\t{"id":1}\t${JSON.stringify(ROW)}`,
  `u1\t${LINE}`,
  `{"id":1}\t${JSON.stringify(debezium('c'))}\nProcessed a total of 1 messages`,
])("the console consumer's %j is the click", (text) => {
  expect(outcome(text)).toEqual([CLICK]);
});

test.each([
  [{ ...ROW, source_type: 'app', message: 'hello 2019', status: 500, url: 'https://example.com/?a=1' }],
  [{ ...ROW, type: 'page', op: 'u', items: [{ id: 1 }] }],
])('a click with the keys of an envelope, %j, is not taken for one', (value) => {
  expect(read(value)).toEqual([CLICK]);
});

test('envelopes inside each other end somewhere', () => {
  const nested = Array.from({ length: 8 }).reduce((payload) => ({ schema: null, payload }), ROW);
  expect(read(nested)).toEqual(['bad_json']);
  expect(outcome(`${'Offset:1\t'.repeat(5000)}${LINE}`)).toEqual(['bad_json']);
});

test.each(
  Object.entries({
    'AWS DMS': [
      (operation) => ({ data: ROW, metadata: { 'record-type': 'data', operation } }),
      'insert load',
      'update delete',
    ],
    'Debezium as CloudEvents': [
      (op) => ({ specversion: '1.0', iodebeziumop: op, data: { payload: { after: ROW } } }),
      'c r',
      'u d',
    ],
    GoldenGate: [(op) => ({ op_type: op, table: 'ADS.CLICKS', after: ROW }), 'I', 'U D'],
    "GoldenGate's flat rows": [(op) => ({ op_type: op, op_ts: '2019-07-19 00:00:00', ...ROW }), 'I', 'U D'],
    Datastream: [
      (type) => ({ source_metadata: { change_type: type }, payload: ROW }),
      'INSERT',
      'UPDATE-INSERT DELETE',
    ],
    MongoDB: [
      (type) => ({ operationType: type, ns: { coll: 'clicks' }, fullDocument: ROW }),
      'insert',
      'update replace',
    ],
    Flink: [(op) => ({ op, data: ROW }), '+I', '-U +U -D'],
    'a tool that names no operation': [(op) => ({ after: ROW, before: op === 'new' ? null : ROW }), 'new', 'changed'],
  }),
)('of the changes from %s only new rows count', (_, [change, counted, skipped]) => {
  for (const operation of counted.split(' ')) expect(read(change(operation)), operation).toEqual([CLICK]);
  for (const operation of skipped.split(' ')) expect(read(change(operation)), operation).toEqual(['skipped']);
});

test('a decimal id is decoded by its schema, and is a doubt without one', () => {
  const adOf = (type, ad_id) => {
    const schema = { fields: [{ field: 'after', fields: [{ field: 'ad_id', ...type }] }] };
    return readText(JSON.stringify({ schema, payload: debezium('c', { ...ROW, ad_id }) })).clicks[0].ad;
  };
  const decimal = (scale) => ({ type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale } });
  expect(adOf(decimal('0'), 'AP//////////')).toBe('18446744073709551615');
  expect(adOf(decimal('2'), 'A+g=')).toBe('10');
  expect(adOf(decimal('0'), 71)).toBe('71');
  expect(adOf({ name: 'io.debezium.data.VariableScaleDecimal', fields: [] }, { scale: 0, value: 'Rw==' })).toBe('71');
  expect(read(debezium('c', { ...ROW, ad_id: 'Rw==' }))).toEqual(['Jiangsu/Nanjing/u1/Rw==', 'warning encoded_id']);
});

test('a time that matches its insert only in UTC is a doubt, until the zone is named', () => {
  const insert = (created_at) => ({ ...maxwell('insert', { ...IDS, created_at }), ts: T / 1000 + 1 });
  expect(read(insert('2019-07-17 02:03:04'))).toEqual([CLICK]);
  expect(read(insert('2019-07-16 18:03:04'))).toEqual([CLICK, 'warning doubtful_zone']);
  expect(read(insert('2019-07-16 18:03:04'), { timeZone: 'UTC' })).toEqual([CLICK]);
  expect(read(insert('2019-07-16 18:03:04'), { timeZone: '+08:00' })).toEqual([`${CLICK}/2019-07-16T10:03:04.000Z`]);
});

const TEXT = JSON.stringify({ ...ROW, url: 'https://example.com/a?b=1' });
test.each([
  `${LATER_ISO} stdout F ${TEXT}`,
  `${LATER_ISO} stdout F ${LINE}`,
  `${LATER_ISO} %{host} ${TEXT}`,
  `${LATER_ISO} {name=web, ip=10.0.0.1} ${LINE}`,
  `${LATER_ISO} web u1,a1,Jiangsu,Nanjing,${T / 1000}`,
  `[2019-07-19 02:03:04,120] INFO [main] c.e.Clicks - click: ${TEXT}`,
  `2019-07-17 02:03:04.000 INFO clicks : ${JSON.stringify(IDS)}`,
  `Jul 19 02:03:04 web ads[71]: ${TEXT}`,
  `web-1  | ${TEXT}`,
])('after its prefix, %s is the click', (line) => {
  expect(outcome(line)).toEqual([CLICK]);
  expect(outcome(`${line}\r\n${line}\r\n`)).toEqual([CLICK, CLICK]);
});

test('a click in an error message is a doubt, and the body of a failed request is no click', () => {
  const log = ['INFO', 'ERROR'].map((level) => `2019-07-19 02:03:04 ${level} ${TEXT}`).join('\n');
  expect(outcome(log)).toEqual([CLICK, CLICK, 'warning unknown_event']);
  expect(outcome(log, { clickWhen: 'level=INFO' })).toEqual([CLICK, 'skipped']);
  expect(outcome(`192.0.2.7 - - [17/Jul/2019:02:03:04 +0800] "POST /c HTTP/1.1" 500 0 ${TEXT}`)).toEqual(['skipped']);
});

test('fields are found in JSON text inside a cell or under a key, and in a list of keys and values', () => {
  const cell = (value) => `"${JSON.stringify(value).replaceAll('"', '""')}"`;
  expect(outcome(`Export\n\ntime,user_id,extra\n${T},u1,${cell(IDS)}`)).toEqual([CLICK]);
  expect(outcome(`id,payload\n1,${cell(ROW)}`)).toEqual([CLICK]);
  expect(outcome(`time\tuser\tad\tx\n${T}\tu1\ta1\t{"p":"江苏南京"}`, { map: 'province=x.p' })).toEqual([CLICK]);
  expect(read({ time: T, user_id: 'u1', properties: JSON.stringify(IDS) })).toEqual([CLICK]);
  expect(outcome(`time,event,properties\n${T},view,"{""ad_id"":""a"`)).toEqual(['bad_json']);
  const params = Object.entries({ ad_id: 'a1', province: '江苏', city: '南京' });
  const typed = params.map(([key, value]) => ({ key, value: { int_value: null, string_value: value } }));
  expect(read({ time: T, user_id: null, user_pseudo_id: 'u1', event_params: typed })).toEqual([CLICK]);
  expect(
    read({ time: T, uid: 'u1', distinct_id: 'd', tags: params.map(([name, value]) => ({ name, value })) }),
  ).toEqual([CLICK]);
});

test("a list of pairs never outranks the click's own keys, and an option can name one of its keys", () => {
  const click = { time: T, user: 'u1', ad: 'a1', tags: [{ name: 'user_id', value: 'owner' }] };
  expect(read(click)).toEqual(['Unknown/Unknown/u1/a1']);
  expect(read(click, { map: 'user=tags.user_id' })).toEqual(['Unknown/Unknown/owner/a1']);
});
