import excel from 'exceljs';
import { describe, expect, test } from 'vitest';
import { explain } from '@/server/dashboard/changes/explain';
import { seeded } from '@/tests/chaos/random';
import { at, openDashboard } from '@/tests/dashboard/dashboard';
import { MAIN_ENGINES } from '@/tests/support/runtime';

const PLACES = [
  ['Hubei', 'Wuhan'],
  ['Hubei', 'Yichang'],
  ['Jiangsu', 'Nanjing'],
  ['Sichuan', 'Chengdu'],
];

/** A day's clicks, each kept with the chance that `share` gives it. */
function dayOf(day, share = () => 1) {
  const { pick, fraction } = seeded(day);
  const all = Array.from({ length: 6000 }, (_, user) => {
    const [province, city] = pick(PLACES);
    const fields = { province, city, ad: pick(['a', 'b', 'c', 'd']), channel: pick(['app', 'web']), user: `u${user}` };
    return at(`2024-03-${day}T0${user % 10}:30+08:00`, fields);
  });
  return all.filter((click) => fraction() < share(click));
}

const isIn = (filters) => (click) =>
  Object.entries(filters).every(([name, value]) => click[name === 'adId' ? 'ad' : name] === value);
const falling = (filters, share) => (click) => (isIn(filters)(click) ? share : 1);

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('/changes names what was planted, as narrowly as it was planted, with the counts of a recount', async () => {
    const { send, rows, list, load } = await openDashboard('2024-03-20T12:00+08:00', engine);
    await list('a', { advertiser: 'Solo' });
    const appInHubei = { channel: 'app', province: 'Hubei' };
    const cases = [
      [[appInHubei], falling(appInHubei, 0.25)],
      [[{ adId: 'a' }], falling({ adId: 'a' }, 0)],
      [[{ province: 'Hubei', city: 'Yichang' }], falling({ city: 'Yichang' }, 0.4)],
      [[], () => 0.5],
      [
        [{ channel: 'web' }, { adId: 'b' }],
        (click) => falling({ channel: 'web' }, 0.1)(click) * falling({ adId: 'b' }, 0.4)(click),
      ],
    ];
    for (const [index, [planted, share]] of cases.entries()) {
      // The last case is of today, which is compared by the minute.
      const day = 12 + 2 * index;
      const [before, now] = [dayOf(day - 1), dayOf(day, share)];
      await send([...before, ...now]);
      const found = await rows('changes', { from: `2024-03-${day}`, to: `2024-03-${day}` });
      expect(found.map(({ filters }) => filters)).toHaveLength(planted.length);
      expect(found[0]?.filters).toEqual(planted[0]);
      planted.forEach((filters, place) => expect(found[place].filters).toMatchObject(filters));
      for (const { filters, ...counts } of found) {
        const [clicks, clicksBefore] = [now, before].map((some) => some.filter(isIn(filters)).length);
        expect(counts).toMatchObject({ clicks, clicksBefore, difference: clicks - clicksBefore });
      }
    }
    expect((await load('changes')).rows[0].filters).toEqual({ channel: 'web' });
    expect(await rows('changes', { from: '2024-03-12', to: '2024-03-12', channel: 'app' })).toMatchObject([
      { filters: { province: 'Hubei' }, segment: 'Province Hubei' },
    ]);
  });
});

test('a breakdown sorts by the difference, and one workbook has the headline figures with the causes', async () => {
  const { send, rows, get, list } = await openDashboard('2024-03-20T12:00+08:00');
  await list('a', { name: '=Tea', advertiser: 'Leaf' });
  await list('b', { advertiser: 'Leaf' });
  const [before, now] = [dayOf(18), dayOf(19, falling({ adId: 'a' }, 0.5))];
  await send([...before, ...now, at('2024-03-18T09:00+08:00', { ad: 'tiny' })]);
  const sorted = async (sort) =>
    (await rows('breakdown', { range: 'yesterday', by: 'ad', sort, order: 'asc' }))[0].adId;
  expect([await sorted('change'), await sorted('difference')]).toEqual(['tiny', 'a']);

  const response = await get('report', { range: 'yesterday', advertiser: 'Leaf' });
  expect(response.headers.get('content-disposition')).toContain('report_Leaf_2024-03-19.xlsx');
  const { worksheets } = await new excel.Workbook().xlsx.load(await response.arrayBuffer());
  expect(worksheets.map(({ name }) => name)).toEqual(['Summary', 'Days', 'Ads', 'Provinces']);
  const summary = Object.fromEntries(worksheets[0].getSheetValues().flatMap((row) => [row.slice(1)]));
  const counted = now.filter(({ ad }) => ad === 'a' || ad === 'b').length;
  expect(summary).toMatchObject({ Advertiser: 'Leaf', 'First day': '2024-03-19', Counted: counted });
  expect(summary['What changed']).toMatch(/^Ad a \(=Tea\) fell by/);
});

test('chance alone is seldom explained', async () => {
  const { below } = seeded(1);
  let explained = 0;
  for (let run = 0; run < 100; run++) {
    const now = Float64Array.from({ length: 3000 }, () => below(2));
    const values = [30, 10, 3].map((size) => Int32Array.from(now, () => below(size)));
    explained += (await explain({ values, now, before: now.map((count) => 1 - count) }, () => true, 3)).length;
  }
  expect(explained).toBeLessThan(4);
});
