// Figures that are set beside others: the lines of a series, and a range beside the period before it.
import { expect, it } from 'vitest';
import { at, openDashboard, times } from './dashboard';

const NOW = '2024-03-25T12:00:00+08:00';

it('a series by day gives each province its own clicks, also under a filter of regions', async () => {
  const { send, rows } = await openDashboard(NOW);
  await send([
    ...times(1, at(NOW, { province: 'Anhui', city: 'Hefei' })),
    ...times(2, at(NOW, { province: 'Fujian', city: 'Xiamen' })),
    ...times(4, at(NOW, { province: 'Hubei', city: 'Wuhan' })),
  ]);
  const series = async (filter) =>
    (await rows('series', { by: 'province', interval: 'day', ...filter })).map((row) => [row.province, row.clicks]);
  expect(await series({})).toEqual([
    ['Hubei', 4],
    ['Fujian', 2],
    ['Anhui', 1],
  ]);
  expect(await series({ area: 'East China' })).toEqual([
    ['Fujian', 2],
    ['Anhui', 1],
  ]);
  expect(await series({ province: 'Anhui' })).toEqual([['Anhui', 1]]);
});

it('a range that ends after today is compared as far as it has come', async () => {
  const { send, rows, load } = await openDashboard(NOW);
  const daily = (back) => at(NOW, { time: Date.parse(NOW) - back * 86_400_000 - 60_000 });
  await send([at(NOW), ...Array.from({ length: 70 }, (_, back) => daily(back))]);
  const month = { from: '2024-03-01', to: '2024-03-31' };
  expect(await rows('breakdown', { ...month, compared: true })).toMatchObject([{ clicks: 26, clicksBefore: 25 }]);
  expect((await load('comparison', month)).earlier).toEqual(
    (await load('comparison', { range: 'this-month' })).earlier,
  );
  expect((await load('regions', { ...month, compared: true })).rows[0].trend).toEqual([...times(24, 1), 2]);
  const { chart } = await load('overview', month);
  expect([chart.points.length, chart.unfinished]).toEqual([25, true]);

  const future = { from: '2024-03-26', to: '2024-03-31' };
  expect((await load('comparison', future)).earlier.totals).toBeNull();
  expect((await load('regions', { ...future, compared: true })).totals.before).toBeNull();
});
