import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyPatch, diff } from '@/lib/live-patch';

const overTheWire = (value) => JSON.parse(JSON.stringify(value));

// Few names and values, so that two samples have much in common. Some of the names are the patch's own words.
const { value: data } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, 2, 'a', '', null, true),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.record({ id: fc.nat(5), value: tie('value') }), { maxLength: 5 }),
    fc.dictionary(fc.constantFrom('id', 'set', 'rows', 'fields', '__proto__', 'constructor'), tie('value')),
  ),
}));

it('turns any value into any other, and leaves the first as it was', () => {
  fc.assert(
    fc.property(data.map(overTheWire), data.map(overTheWire), (before, after) => {
      const original = JSON.stringify(before);
      const patch = diff(before, after);
      const result = patch === undefined ? before : applyPatch(before, overTheWire(patch));
      expect(sorted(result)).toEqual(sorted(after));
      expect(JSON.stringify(before)).toBe(original);
    }),
    { seed: 7, numRuns: 2000 },
  );
});

/** Without objects, whose `constructor` and `__proto__` would confuse the comparison. */
function sorted(value) {
  if (typeof value !== 'object' || value === null) return value;
  const keys = Object.keys(value).sort();
  return [Array.isArray(value), ...keys.map((key) => [key, sorted(value[key])])];
}

it('sends only the values that changed, and a row that moved not at all', () => {
  const [a, b, c] = ['a', 'b', 'c'].map((key, clicks) => ({ key, name: `Ad ${key}`, clicks }));
  const before = { zone: { name: 'UTC' }, rows: [a, b, c] };
  const patch = diff(before, overTheWire({ ...before, rows: [{ ...c, clicks: 9 }, a, b] }));
  const order = [
    [2, 1],
    [0, 2],
  ];
  expect(patch).toEqual({ fields: { rows: { rows: { 0: { fields: { clicks: 9 } } }, order } } });
  const after = applyPatch(before, patch);
  expect(after.zone).toBe(before.zone);
  expect(after.rows[1]).toBe(a);
});

it('treats an undefined field as absent, as JSON does', () => {
  expect(diff({ a: 1 }, { a: 1, b: undefined })).toBeUndefined();
  expect(applyPatch({ a: 1 }, diff({ a: 1 }, { a: undefined }))).toStrictEqual({});
});
