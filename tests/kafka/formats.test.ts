// Binary messages, read without a broker.
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import type { Click } from '@/lib/click';
import { freePort } from '@/scripts/services/service';
import { parseSettings } from '@/server/settings';
import { type BatchReadings, createReader, emptyReadings } from '@/server/sources/kafka/message-reader';
import { TIME } from './consumer-support';
import { avro, avroClick, CLICK_SCHEMA, framed, startRegistry } from './registry-support';

const LINE = `${TIME} Jiangsu Nanjing u1 a1`;
const CLICK = { time: TIME, province: 'Jiangsu', city: 'Nanjing', user: 'u1', ad: 'a1' };
const BIG_ID = 9_007_199_254_740_993n;

async function read(messages: Buffer[], env: Record<string, string> = {}): Promise<BatchReadings<Click[]>> {
  const reader = await createReader(parseSettings({ TIME_ZONE: 'Asia/Shanghai', ...env }), 'web');
  const readings = emptyReadings<Click[]>([]);
  for (const [offset, message] of messages.entries()) {
    await reader.loadSchema(message);
    reader.read(message, readings, 'kafka:web/0', offset);
  }
  return readings;
}

const record = (name: string, fields: Record<string, unknown>): object => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});

async function readAvro(schema: unknown, ...payloads: Buffer[]): Promise<BatchReadings<Click[]>> {
  const { env } = await startRegistry({ '/schemas/ids/1': { schema: JSON.stringify(schema) } });
  return read(
    payloads.map((payload) => framed(1, payload)),
    env,
  );
}

describe("Flume's event", () => {
  const json = JSON.stringify({ timestamp: TIME, province: '江苏', city: '南京', userId: 'u1', adId: 'a1' });

  test.for([
    ['no headers', avro(0, LINE)],
    ['headers', avro(2, 'timestamp', '1800000000000', 'file', '/var/log/点击.log', 0, LINE)],
    ['five headers, whose count is the byte of a line end', avro(5, ...'abcdefghij', 0, LINE)],
    ['a body whose length takes two bytes', avro(0, json)],
  ] as const)('with %s is read by its body', async ([, message]) => {
    expect(await read([message])).toMatchObject({ clicks: [CLICK], rejections: [] });
  });

  test('that is cut short or has more after it is not counted', async () => {
    const { clicks, rejections } = await read([avro(0, `${LINE}0`).subarray(0, -1), avro(0, LINE, Buffer.from('0'))]);
    expect(clicks).toEqual([]);
    expect(rejections).toHaveLength(2);
  });
});

test.for([
  ['UTF-16', Buffer.from(LINE, 'utf16le').swap16()],
  ['UTF-32', Buffer.from([0, 0, 0xfe, 0xff, ...[...Buffer.from(LINE)].flatMap((byte) => [0, 0, 0, byte])])],
] as const)('big-endian %s starts with a zero byte and is still text', async ([, message]) => {
  expect((await read([message])).clicks).toMatchObject([CLICK]);
});

test('with no registry, a JSON Schema message is read and an Avro message names the setting', async () => {
  const json = Buffer.from(JSON.stringify({ timestamp: TIME, userId: 'u1', adId: 'a1' }));
  expect(await read([framed(100_001, json), avroClick('u2222', 'a1')])).toMatchObject({
    clicks: [{ time: TIME, user: 'u1', ad: 'a1' }],
    rejections: [
      {
        position: 'offset 1',
        reason: 'needs_registry',
        text: expect.stringMatching(/^\\x00\\x00\\x00\\x00\\x07.*Nanjing\\x0au2222/),
        detail: expect.stringContaining('KAFKA_SCHEMA_REGISTRY_URL'),
      },
    ],
  });
});

describe('Avro', () => {
  test('a schema is fetched once, and an unknown one or a misfit costs only its message', async () => {
    const { env, requests } = await startRegistry();
    const good = avroClick('u1', 'a1');
    const { clicks, rejections } = await read([good, avroClick('u', 'a', 8), good.subarray(0, -1), good], env);
    expect(clicks).toMatchObject([CLICK, CLICK]);
    expect(rejections.map(({ reason }) => reason)).toEqual(['unknown_schema', 'bad_record']);
    expect(requests.map(({ path }) => path)).toEqual(['/schemas/ids/7', '/schemas/ids/8']);
  });

  test('unions are opened, and long and decimal ids stay exact', async () => {
    const adId = { type: 'bytes', logicalType: 'decimal', precision: 20, scale: 0 };
    const schema = record('Click', { time: 'long', userId: ['null', 'int', { type: 'long' }], adId });
    const { clicks } = await readAvro(schema, avro(TIME, 2, BIG_ID, 2, Buffer.from([0x00, 0xff])));
    expect(clicks).toMatchObject([{ user: '9007199254740993', ad: '255' }]);
  });

  test.for([
    ['timestamp-millis', 'long', TIME, TIME],
    ['timestamp-micros', 'long', TIME * 1000 + 999, TIME],
    ['timestamp-nanos', 'long', BigInt(TIME) * 1_000_000n, TIME],
    ['local-timestamp-millis', 'long', Date.parse('2024-03-01T12:00:00Z'), TIME],
    ['date', 'int', 19_783, Date.parse('2024-03-01T00:00:00+08:00')],
  ] as const)('a %s is read as that', async ([logicalType, type, written, time]) => {
    const schema = record('Click', { time: ['null', { type, logicalType }], userId: 'string', adId: 'string' });
    expect(await readAvro(schema, avro(1, written, 'u1', 'a1'))).toMatchObject({ clicks: [{ time }] });
  });

  test("Debezium's inserts count and its updates do not, with the row's schema as a reference", async () => {
    const source = record('Source', { table: 'string' });
    const envelope = record('Envelope', { before: ['null', 'Click'], after: ['null', 'Click'], source, op: 'string' });
    const { env } = await startRegistry({
      '/schemas/ids/1': {
        schema: JSON.stringify(envelope),
        references: [{ name: 'Click', subject: 'a/row', version: 3 }],
      },
      '/subjects/a%2Frow/versions/3': { schema: JSON.stringify(CLICK_SCHEMA) },
    });
    const change = (op: string): Buffer => framed(1, avro(0, 1, TIME, 'Jiangsu', 'Nanjing', 'u1', 'a1', 'clicks', op));
    expect(await read([change('c'), change('u')], env)).toMatchObject({ clicks: [CLICK], skipped: 1, rejections: [] });
  });

  test('a schema that is only a string carries a line', async () => {
    expect((await readAvro('string', avro(LINE))).clicks).toMatchObject([CLICK]);
  });

  test('a schema that is only bytes carries a line, with or without its length', async () => {
    // The first byte of the last line would also be right as the length of the rest.
    const lines = [Buffer.from(LINE), avro(LINE), Buffer.from('2024-03-01T12:00,,,u1,a111')];
    const { clicks } = await readAvro('bytes', ...lines);
    expect(clicks).toMatchObject([CLICK, CLICK, { time: TIME, ad: 'a111' }]);
  });

  test('names may be Chinese or have a hyphen, as Java allows', async () => {
    const event = { type: 'enum', name: '事件', namespace: 'db-1.广告', symbols: ['曝光', '点击'] };
    const fields = { 时间: 'long', 用户ID: 'string', 广告ID: 'string', event, 'last-step': ['null', 'db-1.广告.事件'] };
    const schema = { ...record('Value', fields), namespace: 'mysql-server-1.ads.点击' };
    const messages = [avro(TIME, 'u1', 'a1', 1, 1, 1), avro(TIME, 'u2', 'a1', 0, 0)];
    const { clicks, impressions, rejections } = await readAvro(schema, ...messages);
    expect([clicks, impressions.total, rejections]).toMatchObject([[{ time: TIME, user: 'u1', ad: 'a1' }], 1, []]);
  });

  test.for([
    { type: 'array', items: 'long' },
    { type: 'map', values: 'long' },
  ])('an $type that claims more items than it has bytes is rejected', async (tags) => {
    const schema = record('Click', { time: 'long', userId: 'string', adId: 'string', tags });
    const item = tags.type === 'map' ? avro('key', 5) : avro(5);
    const withTags = (...values: (number | Buffer)[]): Buffer => avro(TIME, 'u1', 'a1', ...values);
    const { clicks, rejections } = await readAvro(
      schema,
      withTags(1, item, -1, item.length, item, 0),
      withTags(1, item, 2 ** 40),
    );
    expect(clicks).toHaveLength(1);
    expect(rejections).toMatchObject([{ position: 'offset 1', reason: 'bad_record' }]);
  });
});

type Pairs = [field: number, value: number | string | Pairs][];

function encodePairs(pairs: Pairs): Uint8Array {
  const writer = protobuf.Writer.create();
  for (const [field, value] of pairs) {
    if (typeof value === 'number') writer.uint32(field << 3).int64(value);
    else writer.uint32((field << 3) | 2).bytes(typeof value === 'string' ? Buffer.from(value) : encodePairs(value));
  }
  return writer.finish();
}

describe('Protobuf', () => {
  const PLACE = 'syntax = "proto3"; package ads; message Place { string province = 1; string city = 2; }';
  const EVENTS = `
    syntax = "proto3";
    package ads;
    import "google/protobuf/timestamp.proto";
    import "google/protobuf/wrappers.proto";
    import "place.proto";
    enum EventType { EVENT_TYPE_IMPRESSION = 0; EVENT_TYPE_CLICK = 1; }
    message Plain { int64 timestamp = 1; optional uint64 user_id = 2; string ad_id = 3; }
    message Log {
      message Other { string note = 1; }
      message Event {
        google.protobuf.Timestamp time = 1;
        google.protobuf.StringValue user_id = 2;
        int32 ad_id = 3;
        EventType event_type = 4;
        Place location = 5;
        repeated string tags = 6;
        map<string, int64> scores = 7;
      }
    }`;
  const root = new protobuf.Root();
  for (const name of ['timestamp', 'wrappers'])
    root.addJSON(protobuf.common.get(`google/protobuf/${name}.proto`)!.nested!);
  for (const text of [PLACE, EVENTS]) protobuf.parse(text, root, { keepCase: true });

  /** `path` is the zigzag bytes that say which message of the file this is. */
  function message(path: number[], name: string, fields: object): Buffer {
    const type = root.lookupType(name);
    return framed(1, Buffer.from(path), type.encode(type.fromObject(fields)).finish());
  }

  async function readProtobuf(...messages: Buffer[]): Promise<BatchReadings<Click[]>> {
    const references = [{ name: 'place.proto', subject: 'place', version: 1 }];
    const { env } = await startRegistry({
      '/schemas/ids/1': { schemaType: 'PROTOBUF', schema: EVENTS, references },
      '/subjects/place/versions/1': { schemaType: 'PROTOBUF', schema: PLACE },
    });
    return read(messages, env);
  }

  test('the first message type is read, a 64-bit id stays exact, and an unset optional id is missing', async () => {
    const fields = { timestamp: TIME, ad_id: 'a1' };
    const { clicks, rejections } = await readProtobuf(
      message([0], 'Plain', { ...fields, user_id: `${BIG_ID}` }),
      message([0], 'Plain', fields),
      message([2, 18], 'Plain', fields),
    );
    expect(clicks).toMatchObject([{ time: TIME, user: '9007199254740993', ad: 'a1' }]);
    expect(rejections).toMatchObject([{ reason: expect.stringMatching(/^missing_/) }, { reason: 'bad_record' }]);
  });

  test("a nested type is found by its path, and an enum's first value is there although it is not sent", async () => {
    const time = { seconds: TIME / 1000, nanos: 5_000_000 };
    const fields = { time, user_id: { value: 'u1' }, ad_id: 7, location: { province: 'Jiangsu', city: 'Nanjing' } };
    const { clicks, impressions, rejections } = await readProtobuf(
      message([4, 2, 2], 'Log.Event', { ...fields, event_type: 1, tags: ['a'], scores: { a: 1 } }),
      message([4, 2, 2], 'Log.Event', fields),
    );
    expect(rejections).toEqual([]);
    expect(clicks).toMatchObject([{ ...CLICK, time: TIME + 5, ad: '7' }]);
    expect(impressions.total).toBe(1);
  });

  /** The messages are encoded by hand from `[field number, value]` pairs. A list of such pairs is a nested message. */
  async function readWith(body: string, ...messages: Pairs[]): Promise<BatchReadings<Click[]>> {
    const schema = `syntax = "proto3"; package ads; ${body}`;
    const { env } = await startRegistry({ '/schemas/ids/1': { schemaType: 'PROTOBUF', schema } });
    return read(
      messages.map((pairs) => framed(1, Buffer.from([0]), encodePairs(pairs))),
      env,
    );
  }

  test.for(['option map_entry = true;', ''])(
    'a map that is written as a list of entries is a map: %s',
    async (option) => {
      const event = (name: string): Pairs => [
        [1, TIME],
        [2, 'u1'],
        [3, 'a1'],
        [
          4,
          [
            [1, 'event'],
            [2, name],
          ],
        ],
      ];
      const { clicks, impressions } = await readWith(
        `message Event {
        int64 time = 1; string user_id = 2; string ad_id = 3; repeated PropertiesEntry properties = 4;
        message PropertiesEntry { ${option} string key = 1; string value = 2; }
      }`,
        event('click'),
        event('impression'),
      );
      expect([clicks.length, impressions.total]).toEqual([1, 1]);
    },
  );

  test('the types that a registry has built in, and custom options, need no references', async () => {
    const { clicks, rejections } = await readWith(
      `import "confluent/meta.proto"; import "confluent/type/decimal.proto"; import "google/protobuf/descriptor.proto";
      import "google/type/date.proto"; import "google/type/timeofday.proto"; import "google/type/money.proto";
      extend google.protobuf.FieldOptions { bool is_personal = 50001; }
      message Click {
        google.type.Date date = 1;
        google.type.TimeOfDay time = 2;
        confluent.type.Decimal user_id = 3 [(is_personal) = true, (confluent.field_meta) = { params: [{ key: "scale", value: "0" }] }];
        string ad_id = 4;
        optional google.type.Money price = 5;
        .google.type.Month season = 6;
      }`,
      [
        [
          1,
          [
            [1, 2024],
            [2, 3],
            [3, 1],
          ],
        ],
        [2, [[1, 12]]],
        [3, [[1, '\x01\x00']]],
        [4, 'a1'],
        [5, [[1, 'CNY']]],
        [6, 3],
      ],
    );
    expect([clicks, rejections]).toMatchObject([[{ time: TIME, user: '256', ad: 'a1' }], []]);
  });

  test('a field that is needed and has a type that is not read is rejected by that name', async () => {
    const schema = 'message Click { google.type.DateTime time = 1; string user_id = 2; string ad_id = 3; }';
    const { rejections } = await readWith(schema, [
      [1, [[1, 2024]]],
      [2, 'u1'],
      [3, 'a1'],
    ]);
    expect(rejections).toMatchObject([{ detail: expect.stringContaining('google.type.DateTime') }]);
  });

  test('random bytes are read or rejected, and never stop the reader', async () => {
    const payloads = fc.sample(fc.uint8Array({ maxLength: 40 }), { numRuns: 500, seed: 1 });
    const { clicks, rejections } = await readProtobuf(...payloads.map((bytes) => framed(1, Buffer.from([0]), bytes)));
    expect(clicks.length + rejections.length).toBe(payloads.length);
  });
});

describe('the registry', () => {
  test.for([
    [
      { KAFKA_SCHEMA_REGISTRY_USERNAME: 'key', KAFKA_SCHEMA_REGISTRY_PASSWORD: 'p@ss' },
      '',
      `Basic ${btoa('key:p@ss')}`,
    ],
    [{}, 'key:p%40ss@', `Basic ${btoa('key:p@ss')}`],
    [{ KAFKA_SCHEMA_REGISTRY_TOKEN: 'abc' }, '', 'Bearer abc'],
  ] as const)('is sent the credentials %j %s', async ([env, inUrl, authorization]) => {
    const { url, requests } = await startRegistry();
    await read([avroClick('u1', 'a1')], { ...env, KAFKA_SCHEMA_REGISTRY_URL: `${url.replace('//', `//${inUrl}`)}/` });
    expect(requests).toEqual([{ path: '/schemas/ids/7', authorization }]);
  });

  test.for([
    [401, 'check KAFKA_SCHEMA_REGISTRY_USERNAME'],
    [404, 'gave no schema (HTTP 404)'],
    [200, 'gave no schema (HTTP 200)'],
    [503, 'gave no schema (HTTP 503)'],
  ] as const)('causes no rejection when it answers with a page and status %i', async ([status, message]) => {
    const registry = await startRegistry();
    registry.failWith = status;
    await expect(read([avroClick('u1', 'a1')], registry.env)).rejects.toThrow(message);
  });

  test('is named without its password when it cannot be reached', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    await expect(
      read([avroClick('u1', 'a1')], { KAFKA_SCHEMA_REGISTRY_URL: `http://key:secret@${address}` }),
    ).rejects.toThrow(`The Schema Registry at http://${address} cannot be reached (connect ECONNREFUSED`);
  });
});
