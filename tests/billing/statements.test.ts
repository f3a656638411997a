import { describe, expect, test } from 'vitest';
import { verify } from '@/server/verify/verify';
import { ENGINES } from '@/tests/support/runtime';
import { openBilling, STATEMENTS } from './support';

const amountsOf = ({ lines }) => lines.map(({ kind, amount }) => [kind, amount]);
const causesOf = ({ lines }) => lines.at(-1).causes.map(({ cause, clicks }) => [cause, clicks]);

describe.each(ENGINES)('statements on %s', (engine) => {
  test('a budget cuts March, and clicks that are voided after its closing are an adjustment in April', async () => {
    const { admin, store, setTerms, send, list, close, correct, daysOf } = await openBilling(engine);
    await setTerms('a', '2024-03-01', { advertiser: 'Acme', model: 'cpc', price: '0.335', dailyBudget: '10' });
    await send(36, 'a', '2024-03-01');
    await send(5, 'a', '2024-03-01', { user: 'bot' });
    await send(2, 'a', '2024-03-02');
    await send(1, 'a', '2024-03-02', { user: 'bot' });
    const march = {
      ...{ month: '2024-03', advertiser: 'Acme', currency: 'CNY', total: '11.01' },
      lines: [
        { kind: 'charge', adId: 'a', model: 'cpc', price: '0.335', quantity: 44, amount: '14.74' },
        { kind: 'over_budget', amount: '-3.73' },
      ],
    };
    expect(await list('2024-03')).toMatchObject([{ ...march, state: 'open', number: null }]);
    expect(await close('2024-03')).toMatchObject({ month: '2024-03', issued: 1, alreadyClosed: false });
    const [closed] = await list('2024-03');
    expect(closed).toMatchObject({ ...march, state: 'closed', number: 1 });
    expect(await list('2024-04')).toEqual([]);

    await correct({ kind: 'void', userId: 'bot' });
    expect(await admin.get(`${STATEMENTS}/2024-03/Acme`)).toEqual(closed);
    expect(await daysOf(closed, closed.lines[0])).toMatchObject([
      { date: '2024-03-01', billable: 41, amount: '13.735' },
      { date: '2024-03-02', billable: 3, amount: '1.005' },
    ]);
    expect(await daysOf(closed, closed.lines[1])).toMatchObject([{ date: '2024-03-01', adId: 'a', amount: '-3.735' }]);
    const [april] = await list('2024-04');
    expect(april).toMatchObject({ total: '-0.34', lines: [{ kind: 'adjustment', month: '2024-03', amount: '-0.34' }] });
    expect(causesOf(april)).toEqual([['correction', -6]]);
    const days = await daysOf(april, april.lines[0]);
    expect(days).toMatchObject([
      { date: '2024-03-01', filtered: 5, billable: -5, causes: ['correction'] },
      { date: '2024-03-02', filtered: 1, billable: -1, causes: ['correction'] },
    ]);
    expect(await list('2024-05')).toEqual([]);

    // April has nothing but the adjustment, and is closed with a later month.
    await close('2024-06');
    expect(await list('2024-04')).toMatchObject([{ state: 'closed', number: 2, lines: april.lines }]);
    expect(await daysOf(april, april.lines[0])).toEqual(days);
    for (const month of ['2024-05', '2024-06', '2024-07']) expect(await list(month)).toEqual([]);
    expect(await verify(store)).toMatchObject({ differences: [], statements: 2 });
  });

  test('each kind of change to a closed month is adjusted once, and named as its cause', async () => {
    const { admin, store, setTerms, setBudgets, send, list, close, daysOf } = await openBilling(engine);
    await admin.ok('PUT', '/api/v1/ads/old', { advertiser: 'Acme' });
    await setTerms('a', '2023-01-01', { advertiser: 'Acme', price: '1' });
    await send(4, 'old', '2023-02-10');
    await send(7, 'a', '2023-03-01');
    await send(3, 'a', '2023-03-02', { user: 'bot' });
    await close('2023-03');

    const block = () => admin.ok('PUT', '/api/v1/blacklist/bot', {});
    const move = () => setTerms('a', '2023-03-01', { advertiser: 'Bolt', price: '2' });
    const steps = [
      [() => send(2, 'a', '2023-03-05'), { Acme: ['2.00', ['late', 2]] }],
      [block, { Acme: ['-3.00', ['block', -3]] }],
      [() => setTerms('a', '2023-01-01', { advertiser: 'Acme', price: '2' }), { Acme: ['9.00', ['price', 0]] }],
      [() => setBudgets('Acme', '2023-03-01', { monthlyBudget: '15' }), { Acme: ['-3.00', ['budget', 0]] }],
      [move, { Acme: ['-15.00', ['advertiser', -9]], Bolt: ['18.00', ['advertiser', 9]] }],
      // One month had no price when it was closed, and the other had no clicks.
      [() => setTerms('old', '2023-02-01', { price: '0.5' }), { Acme: ['2.00', ['price', 0]] }],
      [() => send(1, 'a', '2023-01-31'), { Acme: ['2.00', ['late', 1]] }],
    ];
    for (const [index, [change, expected]] of steps.entries()) {
      const month = `2023-${String(index + 4).padStart(2, '0')}`;
      expect(await list(month)).toEqual([]);
      await change();
      const open = await list(month);
      const found = open.map((statement) => [statement.advertiser, [statement.total, ...causesOf(statement)]]);
      expect(Object.fromEntries(found)).toEqual(expected);
      const days = await daysOf(open[0], open[0].lines[0]);
      await close(month);
      expect((await list(month)).map(({ lines }) => lines)).toEqual(open.map(({ lines }) => lines));
      expect(await daysOf(open[0], open[0].lines[0])).toEqual(days);
    }
    expect((await list('2023-08')).map(({ number }) => number)).toEqual([6, 1]);
    expect(await verify(store)).toMatchObject({ differences: [], statements: 9 });
  });
});

test('each line is rounded once, and a cut of less than a cent still shows', async () => {
  const { setTerms, setBudgets, send, list } = await openBilling();
  for (const ad of ['a', 'b']) {
    await setTerms(ad, '2024-03-01', { advertiser: 'Acme', price: '0.004' });
    await send(1, ad, '2024-03-01');
  }
  expect((await list('2024-03'))[0]).toMatchObject({ total: '0.00', lines: [{ amount: '0.00' }, { amount: '0.00' }] });
  await setBudgets('Acme', '2024-03-01', { dailyBudget: '0.007' });
  expect(amountsOf((await list('2024-03'))[0]).at(-1)).toEqual(['over_budget', '0.01']);
});
