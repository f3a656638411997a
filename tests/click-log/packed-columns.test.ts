import { deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emptyFacts, packFacts, unpackDetails, unpackFacts, unpackVerdicts } from '@/server/store/click-log/entries';
import { ColumnReader, ColumnWriter } from '@/server/store/click-log/packed-columns';

test('any numbers and texts come back as they were packed', async () => {
  const numbers = fc.array(fc.oneof(fc.nat(300), fc.integer(), fc.integer({ min: -(2 ** 46), max: 2 ** 46 })), {
    minLength: 1,
  });
  const texts = fc.array(
    fc.option(
      fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: 'binary', minLength: 1 }), fc.constant('\ufeff\0')),
    ),
  );
  await fc.assert(
    fc.asyncProperty(numbers, texts, async (numbers, texts) => {
      const column = Float64Array.from(numbers);
      const reader = new ColumnReader(
        await new ColumnWriter().numbers(column).texts(texts).differences(column).finish(),
      );
      expect(reader.numbers(new Float64Array(column.length))).toEqual(column);
      expect(reader.texts(texts.length)).toEqual(texts);
      expect(reader.differences(column.length)).toEqual(column);
      reader.end();
    }),
    { seed: 7, numRuns: 300 },
  );
});

const column = (min, width, ...bytes) =>
  Buffer.concat([Buffer.from(Float64Array.of(min).buffer), Buffer.of(width, ...bytes)]);
const named = (name, ...columns) => Buffer.concat([Buffer.of(name.length), Buffer.from(name), ...columns]);
const part = (format, ...columns) => Buffer.concat([Buffer.of(format), deflateSync(Buffer.concat(columns))]);

test('format 2 is written and read as the manual describes it, with no bytes for a label that no entry has', async () => {
  const columns = [
    named('offset', column(0, 0), column(1, 0)),
    named('time', column(5000, 0), column(30, 0)),
    named('province', column(1, 0)),
    named('city', column(2, 0)),
    named('ad', column(3, 0)),
    named('campaign', column(0, 1, 9, 0)),
    named('count', column(1, 0)),
  ];
  const facts = emptyFacts(2);
  const values = {
    offset: [0, 1],
    time: [5000, 5030],
    province: [1, 1],
    city: [2, 2],
    ad: [3, 3],
    campaign: [9, 0],
    count: [1, 1],
  };
  for (const [name, list] of Object.entries(values)) facts[name].set(list);
  expect(unpackFacts(part(2, ...columns), 2)).toEqual(facts);
  expect(inflateSync((await packFacts(facts)).subarray(1))).toEqual(Buffer.concat(columns));
  expect(unpackDetails(part(2, named('user', column(1, 0), Buffer.from('ab'))), 2)).toEqual({
    user: ['a', 'b'],
    ip: [null, null],
    userAgent: [null, null],
    clickId: [null, null],
  });
  expect(() => unpackFacts(part(2, ...columns, named('later', column(1, 0))), 2)).toThrow('its column "later"');
});

test('format 1 is read as the manual describes it', () => {
  const body = Buffer.concat([column(2, 0), column(6, 1, 1, 0), Buffer.from('countedrepeat'), column(0, 1, 0, 1, 0)]);
  expect(unpackVerdicts(Buffer.concat([Buffer.of(1), deflateSync(body)]), 3)).toEqual({
    names: ['counted', 'repeat'],
    indexes: Uint8Array.of(0, 1, 0),
  });
});

test('a damaged or newer part is refused, and never read as other numbers', async () => {
  const packed = await new ColumnWriter().numbers([5, 900, 70_000]).finish();
  const read = (bytes, length = 3) => {
    const reader = new ColumnReader(bytes);
    reader.numbers(new Int32Array(length));
    reader.end();
  };
  expect(() => read(packed.with(packed.length - 6, packed.at(-6) ^ 1))).toThrow(
    'A row of the click log cannot be read',
  );
  expect(() => read(packed.with(0, 3))).toThrow('its format is 3');
  expect(() => read(packed, 4)).toThrow('it ends too early');
  expect(() => read(packed, 2)).toThrow('longer than its number of entries');
});
