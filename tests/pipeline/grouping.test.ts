import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allPlaces, groupBy } from '@/server/pipeline/grouping';
import { rankOf, rankTexts } from '@/server/pipeline/rank-texts';

test('groups come out once each, in key order, over the whole range of keys', () => {
  const key = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.constantFrom(2047, 2048, 4_194_304), fc.integer());
  fc.assert(
    fc.property(fc.array(fc.tuple(key, key), { size: 'medium' }), (pairs) => {
      const [a, b] = [0, 1].map((column) => Int32Array.from(pairs, (pair) => pair[column]));
      const sizes = new Map();
      for (const pair of pairs.toSorted((x, y) => x[0] - y[0] || x[1] - y[1]))
        sizes.set(`${pair}`, (sizes.get(`${pair}`) ?? 0) + 1);
      const groups = groupBy(allPlaces(pairs.length), [a, b], (place, size) => [`${pairs[place]}`, size]);
      expect([...groups.slice(0, 3), ...groups.slice(3)]).toEqual([...sizes]);
    }),
    { seed: 1 },
  );
});

test('texts are ranked as a plain sort would rank them', () => {
  const piece = fc.constantFrom('', '0', '9', 'a', '~', '\x7f', '\0', 'é', '用', '😀', 'user_000');
  const text = fc.array(piece, { maxLength: 12 }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(piece, fc.array(text, { size: 'medium' }), (prefix, endings) => {
      const texts = [...new Set(endings)].map((ending) => prefix + ending);
      const { sorted, ranks } = rankTexts(texts);
      expect(sorted).toEqual(texts.toSorted());
      expect([...ranks]).toEqual(texts.map((text) => sorted.indexOf(text)));
      expect([...texts, 'absent'].map((text) => rankOf(sorted, text))).toEqual([...ranks, -1]);
    }),
    { seed: 2, numRuns: 300 },
  );
});
