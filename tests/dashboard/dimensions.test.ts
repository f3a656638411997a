// Follows "Add a dimension" in CONTRIBUTING.md: only the list of entries differs from the product.
import { describe, expect, it, vi } from 'vitest';
import { MAIN_ENGINES } from '@/tests/support/runtime';
import { at, openDashboard, times } from './dashboard';

vi.mock('@/lib/dimensions/entries', async (original) => ({
  DIMENSION_ENTRIES: [
    ...(await original()).DIMENSION_ENTRIES,
    {
      name: 'coast',
      filter: 'coast',
      source: {
        kind: 'provinceGroups',
        key: 'province',
        groups: [
          { name: 'East', zh: '东部沿海', provinces: ['Jiangsu', '浙江省'] },
          { name: 'South', zh: '南部沿海', provinces: ['Guangdong'] },
        ],
      },
      breakdown: true,
      help: 'The provinces on this coast.',
      labels: { en: { singular: 'Coast', plural: 'Coasts' }, zh: { singular: '沿海地区', plural: '沿海地区' } },
    },
  ],
}));

const NOON = '2024-03-20T12:00:00+08:00';
const pick = (rows, field) => rows.map((row) => [row[field], row.clicks]);

describe.each(MAIN_ENGINES)('a new entry, on %s', (engine) => {
  async function openWithClicks() {
    const dashboard = await openDashboard(NOON, engine);
    await dashboard.send([
      ...times(5, at(NOON, { province: 'Jiangsu', city: 'Suzhou', ad: 'a1', device: 'phone' })),
      ...times(4, at(NOON, { province: 'Zhejiang', city: 'Hangzhou', ad: 'a2' })),
      ...times(2, at(NOON, { province: 'Guangdong', city: 'Shenzhen', ad: 'a3', device: 'tablet' })),
      at(NOON, { province: 'Anhui', city: 'Suzhou', ad: 'a1' }),
    ]);
    for (const ad of ['a1', 'a2']) await dashboard.list(ad, { advertiser: 'Leaf' });
    return dashboard;
  }

  it('gives a breakdown, a download, a filter and its choices', async () => {
    const { rows, get, load } = await openWithClicks();
    expect(pick(await rows('breakdown', { by: 'coast' }), 'coast')).toEqual([
      ['East', 9],
      ['South', 2],
      [null, 1],
    ]);
    expect(pick(await rows('breakdown', { by: 'advertiser' }), 'advertiser')).toEqual([
      ['Leaf', 10],
      [null, 2],
    ]);
    expect(pick(await rows('breakdown', { by: 'adType' }), 'adType')).toEqual([[null, 12]]);
    const csv = await (await get('breakdown', { by: 'coast', search: '南', format: 'csv', lang: 'zh' })).text();
    expect(csv.split('\r\n').map((line) => line.split(',', 2).join())).toEqual(['沿海地区,有效点击', '南部沿海,2', '']);

    for (const [filter, clicks] of [
      [{ coast: 'east' }, 9],
      [{ coast: '东部沿海', city: 'Suzhou' }, 5],
      [{ coast: 'East', province: 'Guangdong' }, 0],
      [{ coast: 'West' }, 0],
    ]) {
      expect((await load('overview', filter)).totals.counted, JSON.stringify(filter)).toBe(clicks);
    }
    expect(pick(await rows('trend', { by: 'province', coast: 'South' }), 'province')).toEqual([['Guangdong', 2]]);
    expect((await load('choices', { field: 'coast' })).choices.map(({ value }) => value)).toEqual(['East', 'South']);
    expect(await rows('invalid-traffic', { by: 'coast', coast: 'East' })).toMatchObject([{ coast: 'East', gross: 9 }]);
  });

  it('does the same for a label, also where that needs the click log', async () => {
    const { rows, load } = await openWithClicks();
    expect(pick(await rows('breakdown', { by: 'device' }), 'device')).toEqual([
      [null, 5],
      ['phone', 5],
      ['tablet', 2],
    ]);
    expect(pick(await rows('breakdown', { by: 'coast', device: 'tablet' }), 'coast')).toEqual([['South', 2]]);
    expect((await load('regions', { by: 'device', coast: 'East' })).totals.counted).toBe(9);
    expect(pick(await rows('trend', { device: 'phone' }), 'adId')).toEqual([['a1', 5]]);
    expect(pick(await rows('series', { device: 'phone', interval: 'day' }), 'adId')).toEqual([['a1', 5]]);
    expect(await rows('click-log', { device: 'tablet' })).toHaveLength(2);
    expect(await rows('click-log', { device: 'watch' })).toEqual([]);
    expect((await load('choices', { field: 'device' })).choices.map(({ value }) => value)).toEqual(['phone', 'tablet']);
    for (const route of ['stats', 'top'])
      expect(pick(await rows(route, { device: 'phone' }), 'adId')).toEqual([['a1', 5]]);
  });
});
