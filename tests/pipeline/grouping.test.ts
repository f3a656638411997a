import fc from 'fast-check';
import { expect, test } from 'vitest';
import { groupBy, placesWhere } from '@/server/pipeline/grouping';

test('groups come out once each, in key order, over the whole range of keys', () => {
  const key = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.constantFrom(2047, 2048, 4_194_304), fc.integer());
  fc.assert(
    fc.property(fc.array(fc.tuple(key, key), { size: 'medium' }), (pairs) => {
      const [a, b] = [0, 1].map((column) => Int32Array.from(pairs, (pair) => pair[column]));
      const sizes = new Map();
      for (const pair of pairs.toSorted((x, y) => x[0] - y[0] || x[1] - y[1]))
        sizes.set(`${pair}`, (sizes.get(`${pair}`) ?? 0) + 1);
      const groups = groupBy(
        placesWhere(pairs.length, () => true),
        [a, b],
        (place, size) => [`${pairs[place]}`, size],
      );
      expect(groups).toEqual([...sizes]);
    }),
    { seed: 1 },
  );
});
