import { describe, expect, it } from 'vitest';
import { ENGINES } from '@/tests/support/runtime';
import { openTerms } from './support';

/** February is closed, with 10 clicks of `a` at 1.00 billed to A, and 4 clicks of `free`, which had no price. */
async function openClosed(engine) {
  const server = await openTerms(engine);
  const { api, clickOn } = server;
  await api('POST', 'ads', 'id,advertiser,price,from\na,A,1,2024-02-01\nfree,A,,\n');
  await clickOn('2024-02-10', 'a', 10);
  await clickOn('2024-02-11', 'free', 4);
  await api('POST', 'statements/close', { month: '2024-02' });
  return { ...server, statementsOf: async (month) => (await api('GET', `statements?month=${month}`)).rows };
}

describe.each(ENGINES)('with a closed month on %s', (engine) => {
  it('each change says what it will adjust, and then adjusts just that', async () => {
    const { api, statementsOf } = await openClosed(engine);
    const closed = await statementsOf('2024-02');
    const waiting = async () =>
      Object.fromEntries((await statementsOf('2024-03')).map(({ advertiser, total }) => [advertiser, Number(total)]));
    const owed = { A: 0, B: 0 };
    for (const [method, path, body, expected] of [
      ['PUT', 'ads/a/terms/2024-03-01', { price: 9 }, {}],
      ['PUT', 'ads/a/terms/2024-02-05', { price: '1.5' }, { A: '5.00' }],
      ['PUT', 'advertisers/A/terms/2024-02-01', { dailyBudget: 12 }, { A: '-3.00' }],
      ['DELETE', 'advertisers/A/terms/2024-02-01', undefined, { A: '3.00' }],
      ['PUT', 'ads/a/terms/2024-02-05', { price: 2, advertiser: 'B' }, { A: '-15.00', B: '20.00' }],
      ['DELETE', 'ads/a/terms/2024-02-05', undefined, { A: '10.00', B: '-20.00' }],
      ['PUT', 'ads/a', { advertiser: 'B' }, {}],
      ['POST', 'ads', 'id,advertiser,price,from\nfree,B,0.25,2024-01-01\nunseen,B,1,2024-01-01\n', { B: '1.00' }],
    ]) {
      const { adjustments = [] } = await api(method, `${path}?dryRun=true`, body);
      expect(adjustments, `${method} ${path}`).toEqual(
        Object.entries(expected).map(([advertiser, amount]) => ({
          month: '2024-02',
          advertiser,
          amount,
          billedOn: '2024-03',
        })),
      );
      await api(method, path, body);
      for (const [advertiser, amount] of Object.entries(expected)) owed[advertiser] += Number(amount);
      expect({ A: 0, B: 0, ...(await waiting()) }).toEqual(owed);
    }
    expect(await statementsOf('2024-02')).toEqual(closed);
  });

  it('a rename takes the statements along and adjusts nothing', async () => {
    const { api, statementsOf } = await openClosed(engine);
    const [closed] = await statementsOf('2024-02');
    await api('PATCH', 'advertisers/A', { name: 'Renamed' });
    expect(await statementsOf('2024-02')).toEqual([{ ...closed, advertiser: 'Renamed' }]);
    expect(await statementsOf('2024-03')).toEqual([]);
  });
});
