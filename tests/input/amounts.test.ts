import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decimalMarkOf, readAmount } from '@/server/input/amounts';

const read = (text, options = {}) => readAmount(text, { currency: 'CNY', ...options });

it.each([
  ['0', 0n],
  ['0.335', 335_000n],
  ['1.234', 1_234_000n],
  ['.5', 500_000n],
  ['+5.', 5_000_000n],
  ['¥1,234.50', 1_234_500_000n],
  ['￥１，２３４．５０', 1_234_500_000n],
  [' 1。5 元 ', 1_500_000n],
  ['rmb 12', 12_000_000n],
  ['人民币1,000元', 1_000_000_000n],
  ['¥1,000', 1_000_000_000n],
  ['1.5万元', 15_000_000_000n],
  ['1,234,567', 1_234_567_000_000n],
  ['12,34,567.5', 1_234_567_500_000n],
  ['1.234,5', 1_234_500_000n],
  ['1\u202f234,50', 1_234_500_000n],
  ["1'234.5", 1_234_500_000n],
  ['0,335', 335_000n],
  ['1,5', 1_500_000n],
  ['1.5E+03', 1_500_000_000n],
  ['3,5e-2', 35_000n],
  ['1.429999948', 1_430_000n],
  ['0.0000005', 1n],
  ['0.00000049999999999999999999', 0n],
  ['-0.00', 0n],
  ['9000000000', 9_000_000_000_000_000n],
  [1.005, 1_005_000n],
  [5e-7, 1n],
  [0.1 + 0.2, 300_000n],
])('reads %j', (text, millionths) => {
  expect(read(text)).toBe(millionths);
});

it.each([
  ['1,234', 'may mean 1234 or 1.234'],
  ['1,0000', 'may mean 10000 or 1.0000'],
  ['$5', 'not in CNY'],
  ['5 EUR', 'not in CNY'],
  ['5美元', 'not in CNY'],
  ['JP¥5', 'not in CNY'],
  ['-5', 'below 0'],
  ['(¥5.00)', 'below 0'],
  ['9000000000.000001', 'over the limit'],
  ['1e999', 'over the limit'],
  ...[
    '',
    '.',
    '¥',
    'free',
    '5%',
    '5k',
    '5分',
    '1万5',
    '10²',
    '1-2',
    '--5',
    '0x10',
    '1 2',
    '1,23.4',
    '1.2.3',
    '1,234.5,6',
  ].map((text) => [text, 'not an amount']),
  ['9'.repeat(1_000_000), 'not an amount'],
  [NaN, 'not an amount'],
])('says why it refuses case %#', (text, cause) => {
  expect(read(text)).toEqual({ en: expect.stringContaining(cause), zh: expect.stringContaining('金额') });
});

it("takes the store's own sign, a unit and a negative amount when asked to", () => {
  expect(read('US$ 5', { currency: 'USD' })).toBe(5_000_000n);
  expect(read('0,5 €', { currency: 'EUR' })).toBe(500_000n);
  expect(read('￥1,000', { currency: 'JPY' })).toBe(1_000_000_000n);
  expect(read('5元', { currency: 'JPY' }).en).toContain('not in JPY');
  expect(read('33.00005', { unit: 10_000n })).toBe(330_001n);
  expect(read('-¥0.0000005', { mayBeNegative: true })).toBe(-1n);
});

it("lets a table's other amounts settle an ambiguous one", () => {
  const among = (others, text) => read(text, { decimalMark: decimalMarkOf([text, ...others]) });
  expect(among(['0.35'], '1,234')).toBe(1_234_000_000n);
  expect(among(['0,35'], '1,234')).toBe(1_234_000n);
  expect(among(['0,35'], '1.234')).toBe(1_234_000_000n);
  expect(among(['5', '2,000'], '1,234').en).toContain('may mean');
  expect(among(['0,35', '0.5'], '1.234').en).toContain('may mean 1234 or 1.2340');
});

it('reads any amount back as several countries print it', () => {
  const locales = fc.constantFrom('en-US', 'zh-CN', 'de-DE', 'fr-FR', 'de-CH', 'en-IN');
  fc.assert(
    fc.property(fc.bigInt(0n, 900_000_000_000n), locales, (cents, locale) => {
      const decimal = `${cents / 100n}.${String(cents % 100n).padStart(2, '0')}`;
      const text = new Intl.NumberFormat(locale, { style: 'currency', currency: 'CNY' }).format(decimal);
      expect(read(text), text).toBe(cents * 10_000n);
    }),
    { seed: 27, numRuns: 300 },
  );
});
