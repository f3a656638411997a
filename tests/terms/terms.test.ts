import { describe, expect, it } from 'vitest';
import { ENGINES, openRuntime } from '@/tests/support/runtime';
import { openTerms } from './support';

const NONE = { advertiser: null, model: null, price: null, dailyBudget: null, monthlyBudget: null };

describe.each(ENGINES)('terms on %s', (engine) => {
  it('hold until the next ones, replace them whole, and price an ad that was never seen', async () => {
    const { api, refusal, clickOn, termsOf, get } = await openTerms(engine);
    const spend = async () => (await api('GET', 'breakdown?by=ad&from=2024-03-01&to=2024-03-20')).rows[0].spend;
    const first = { advertiser: 'Acme', model: 'cpc', price: '0.335', dailyBudget: '1234.50' };
    await api('PUT', 'ads/a%2F1/terms/2024-03-10', { price: 1.429999948 });
    await api('PUT', 'ads/a%2F1/terms/2024-03-01', { ...first, model: 'CPC', dailyBudget: '¥1,234.50' });
    expect(await termsOf('a%2F1')).toEqual([
      { ...NONE, ...first, from: '2024-03-01', to: '2024-03-09' },
      { ...NONE, price: '1.43', from: '2024-03-10', to: null },
    ]);
    await clickOn('2024-03-09', 'a/1', 3);
    await clickOn('2024-03-10', 'a/1', 2);
    expect(await spend()).toBe('3.865');
    expect(await (await get('ads/a%2F1/terms', { format: 'csv' })).text()).toContain('2024-03-10,,,,1.43,,');

    await api('PUT', 'ads/a%2F1/terms/2024-03-05?insteadOf=2024-03-10', { price: '2' });
    expect(await spend()).toBe('10.00');
    expect(await refusal('PUT', 'ads/a%2F1/terms/2024-03-01?insteadOf=2024-03-05')).toMatchObject({ status: 409 });
    await api('DELETE', 'ads/a%2F1/terms/2024-03-05');
    expect(await spend()).toBe('1.675');
    expect(await refusal('DELETE', 'ads/a%2F1/terms/2024-03-05')).toMatchObject({ code: 'no_such_terms' });
    await api('DELETE', 'ads/a%2F1/terms/2024-03-01');
    expect(await spend()).toBeFalsy();
  });

  it("keep an advertiser's budgets exact up to the largest amount, and audit only real changes", async () => {
    const { api } = await openTerms(engine);
    const path = `advertisers/${encodeURIComponent('茶/叶')}/terms`;
    const budgets = { dailyBudget: '0.000001', monthlyBudget: '8999999999.999999' };
    expect((await api('PUT', `${path}/2024-03-01`, budgets)).notes).toEqual([expect.stringContaining('spelling')]);
    await api('PUT', `${path}/2024-03-01`, budgets);
    expect((await api('GET', path)).rows).toEqual([{ from: '2024-03-01', to: null, ...budgets }]);
    await api('PUT', `${path}/2024-03-01`, { ...budgets, dailyBudget: 5 });
    await api('DELETE', `${path}/2024-03-01`);
    const { rows } = await api('GET', `audit?subject=${encodeURIComponent('茶/叶')}`);
    expect(rows.map(({ action, details }) => [action, details.day, details.dailyBudget])).toEqual([
      ['advertiser_terms_remove', '2024-03-01', { from: '5.00', to: null }],
      ['advertiser_terms_change', '2024-03-01', { from: '0.000001', to: '5.00' }],
      ['advertiser_terms_change', '2024-03-01', { from: null, to: '0.000001' }],
    ]);
  });

  it('let only one of two admins save what both had opened', async () => {
    const { api, refusal, termsOf } = await openTerms(engine);
    await api('PUT', 'ads/a', { name: 'Tea' });
    for (const [path, opened, bodies] of [
      ['ads/a/terms/2024-03-01', 'ads/a/terms', [{ price: '1.00' }, { price: '2.00' }]],
      ['advertisers/A/terms/2024-03-01', 'advertisers/A/terms', [{ dailyBudget: '1.00' }, { dailyBudget: '2.00' }]],
      ['ads/a', 'ads/a', [{ name: 'One' }, { name: 'Two' }]],
    ]) {
      const guarded = `${path}?ifVersion=${(await api('GET', opened)).version}`;
      const answers = await Promise.all(bodies.map((body) => refusal('PUT', guarded, body)));
      expect(answers.map(({ code }) => code).sort()).toEqual(['changed_meanwhile', undefined]);
      expect(await refusal('DELETE', guarded)).toMatchObject({ code: 'changed_meanwhile' });
      const now = await api('GET', opened);
      expect(now.rows?.[0] ?? now).toMatchObject(bodies[answers.findIndex(({ code }) => !code)]);
    }
    // Another ad's change is no conflict.
    const { version } = await api('GET', 'ads/a/terms');
    await api('PUT', 'ads/b/terms/2024-03-01', { price: 1 });
    await api('DELETE', `ads/a/terms/2024-03-01?ifVersion=${version}`);
    expect(await termsOf('a')).toEqual([]);
  });

  it("fix the store's currency with the first amount", async () => {
    const { api, env, refusal } = await openTerms(engine, { CURRENCY: 'jpy' });
    await api('PUT', 'ads/a/terms/2024-03-01', { advertiser: 'Acme' });
    await api('PUT', 'ads/a/terms/2024-03-02?dryRun=true', { price: 5 });
    const other = await openRuntime({ ...env, CURRENCY: 'USD' });
    await other.store.close();
    expect(await refusal('PUT', 'ads/a/terms/2024-03-02', { price: '$5' })).toMatchObject({ status: 400 });
    expect(await api('PUT', 'ads/a/terms/2024-03-02', { price: '1,200円' })).toMatchObject({ price: '1200' });
    await expect(openRuntime({ ...env, CURRENCY: 'USD' })).rejects.toThrow('set CURRENCY=JPY');
  });
});

it('bad terms are refused with their cause, and nothing is stored', async () => {
  const { api, refusal } = await openTerms();
  for (const [path, body, cause] of [
    ['ads/a/terms/2024-03-01', { price: '1,234' }, 'Price: The amount "1,234" may mean 1234 or 1.234'],
    ['ads/a/terms/2024-03-01', { price: 1, monthlyBudget: -1 }, 'Monthly budget: The amount "-1" is below 0'],
    ['ads/a/terms/2024-03-01', { price: 1e21 }, 'over the limit'],
    ['ads/a/terms/2024-03-01', { price: true }, 'price'],
    ['ads/a/terms/2024-03-01', { model: 'ocpc' }, 'not one of cpc, cpm and cpa'],
    ['ads/a/terms/2024-03-01', { prise: 1 }, 'prise'],
    ['ads/a/terms/2024-02-30', { price: 1 }, 'must be a day'],
    ['ads/a/terms/0024-03-01', { price: 1 }, 'must be a day'],
    ['advertisers/A/terms/2024-03-01', { price: 1 }, 'price'],
    ['advertisers/%20/terms/2024-03-01', {}, 'must not be empty'],
  ]) {
    expect(await refusal('PUT', path, body)).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
  }
  expect(await api('GET', 'ads/a/terms')).toMatchObject({ rows: [], isCurrencyFixed: false });
  expect((await api('GET', 'ads')).rows).toEqual([]);
});

it('a change says when it drops the price or lets nothing be billed', async () => {
  const { api } = await openTerms();
  expect(await api('PUT', 'ads/a/terms/2024-03-01', { price: 1 })).not.toHaveProperty('notes');
  expect((await api('PUT', 'ads/a/terms/2024-03-02', { dailyBudget: 0 })).notes).toEqual([
    expect.stringContaining('budget of 0'),
    expect.stringContaining('no price'),
  ]);
});
