// Spend from clicks' own costs, against a plain list of the clicks, while the log is merged, corrected and pruned.
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { backUp } from '@/server/backup/back-up';
import { restore } from '@/server/backup/restore-backup';
import { forgetUser } from '@/server/forget/forget';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { Pruner } from '@/server/retention/pruner';
import { parseSettings } from '@/server/settings';
import { importFile } from '@/server/sources/files/import-file';
import { sql } from '@/server/store/session';
import { findShownCurrency } from '@/server/store/terms/currency';
import { fixCurrency, saveAdTerms } from '@/server/store/terms/terms';
import { verify } from '@/server/verify/verify';
import { adminOf } from '@/tests/access/client';
import { setClock } from '@/tests/dashboard/dashboard';
import { click, count, MAIN_ENGINES, openRuntime, openServer, scratchFolder, testEnv } from '@/tests/support/runtime';

const NOW = '2024-03-03T12:00:00+08:00';
const DAY = 86_400_000;
const RANGE = 'from=2024-03-01&to=2024-03-03';
/** In millionths. The ad `own` has no terms, and `shown` is billed by its impressions, of which it has none. */
const PRICES = { priced: 250_000, own: null, shown: 0 };

const anyClick = fc.record({
  time: fc.nat(2 * DAY).map((age) => Date.parse(NOW) - age),
  province: fc.constantFrom('Jiangsu', 'Anhui'),
  user: fc.nat(9).map((user) => `u${user}`),
  ad: fc.constantFrom(...Object.keys(PRICES)),
  pay: fc.oneof(fc.constantFrom('', 0), fc.nat(500), fc.nat(9_999_999)),
});
const csv = (clicks) => `time,province,user,ad,pay\n${clicks.map((one) => Object.values(one).join()).join('\n')}\n`;
const millionths = (text) => (text === null ? null : Math.round(text * 1e6));

function spendBy(clicks, field) {
  const sums = {};
  for (const one of clicks) {
    const cost = one.ad === 'shown' ? 0 : one.pay === '' ? PRICES[one.ad] : one.pay * 10_000;
    sums[one[field]] = (sums[one[field]] ?? 0) + (one.isOwed || one.isVoid ? 0 : (cost ?? 0));
  }
  return sums;
}

async function shownBy(admin, by) {
  const { rows } = await admin.get(`/api/v1/breakdown?by=${by}&${RANGE}`);
  return Object.fromEntries(rows.map((row) => [row.adId ?? row.province, millionths(row.spend)]));
}

async function openShop(engine, settings = {}) {
  setClock(NOW);
  const server = await openServer(testEnv(engine, settings));
  const admin = adminOf(server);
  const clicks = [];
  let seed = 0;
  const sample = (numRuns) => fc.sample(fc.noBias(anyClick), { seed: ++seed, numRuns });
  async function send(numRuns, change = (one) => one) {
    const some = sample(numRuns).map(change);
    const summary = await admin.ok('POST', '/api/v1/clicks?map=cost=pay&costUnit=0.01', csv(some));
    expect(summary.counted).toBe(numRuns);
    clicks.push(...some);
  }
  async function block(userId) {
    await admin.ok('POST', '/api/v1/blacklist', `${userId}\n`);
    await admin.ok('DELETE', `/api/v1/blacklist/${userId}`);
    for (const one of clicks) one.isOwed ||= one.user === userId;
  }
  await send(60);
  await server.runtime.store.change(async (db) => {
    await fixCurrency(db, 'CNY');
    const keyOf = async (code) => (await db.models.ad.findUnique({ where: { code } })).id;
    const terms = { day: 0, advertiser: null, dailyBudget: null, monthlyBudget: null };
    await saveAdTerms(db, [
      { ...terms, ad: await keyOf('priced'), model: 'cpc', price: 250_000n },
      { ...terms, ad: await keyOf('shown'), model: 'cpm', price: 8_000_000n },
    ]);
  });
  async function check(...groupings) {
    for (const by of groupings) expect(await shownBy(admin, by), by).toEqual(spendBy(clicks, by));
    expect((await verify(server.runtime.store)).differences).toEqual([]);
  }
  return { ...server, admin, clicks, sample, send, block, check };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  it('costs outlast blocks, merging, corrections, erasure, an undone import and a backup', async () => {
    const { runtime, admin, clicks, sample, send, block, check } = await openShop(engine);
    const correct = (body) => admin.ok('POST', '/api/v1/corrections', { note: 'Test', ...body });
    await block('u1');
    await check('ad', 'province');

    for (let batch = 0; batch < 9; batch++) await send(12, (one) => (batch % 2 ? one : { ...one, pay: '' }));
    const countRows = () => runtime.store.read((db) => db.models.clickLogRow.count());
    const rowsBefore = await countRows();
    await new FoldRunner(runtime.store).fold();
    await new FoldRunner(runtime.store).mergeSmallRows();
    expect(await countRows()).toBeLessThan(rowsBefore);
    await block('u2');
    await forgetUser(runtime, 'u2', 'test');
    await check('ad', 'province');

    const { id } = await correct({ kind: 'void', userIds: ['u1', 'u3'], province: 'Anhui', from: '2024-03-01' });
    for (const one of clicks) one.isVoid = ['u1', 'u3'].includes(one.user) && one.province === 'Anhui';
    await check('ad', 'province');
    await correct({ kind: 'undo', correctionId: id });
    for (const one of clicks) one.isVoid = false;

    const imported = sample(30);
    await importFile(runtime, Buffer.from(csv(imported)), { map: { cost: 'pay' }, costUnit: 10_000 });
    expect(await shownBy(admin, 'ad')).toEqual(spendBy([...clicks, ...imported], 'ad'));
    await correct({ kind: 'import_undo', importId: (await admin.get('/api/v1/past-imports')).rows[0].id });
    await check('ad', 'province');

    const [file, env] = [join(scratchFolder(), 'backup'), testEnv('sqlite')];
    await backUp(runtime.settings, file);
    await restore(parseSettings(env), file);
    expect(await shownBy(adminOf(await openServer(env)), 'province')).toEqual(spendBy(clicks, 'province'));
  });

  it.each([
    ['log and counters', {}],
    ['counters', { RETENTION_CLICK_DAYS: '365' }],
    ['log', { RETENTION_COUNTER_DAYS: '365' }],
  ])('the owed costs are kept by ad when a day loses its %s, and late clicks add to them', async (_, settings) => {
    const { runtime, admin, send, block, check } = await openShop(engine, settings);
    await block('u1');
    const prune = () => new Pruner(runtime).prune(Date.now() + 200 * DAY);
    await prune();
    await check('ad');
    expect(await shownBy(admin, 'province')).toEqual({ Jiangsu: null, Anhui: null });

    await send(30, (one) => ({ ...one, user: `late-${one.user}` }));
    await block('late-u4');
    await check('ad');
    await prune();
    await check('ad');

    await runtime.store.write((db) => db.run(sql`UPDATE ad_owed_cost_days SET owed_costed = costed + 1000`));
    expect((await verify(runtime.store)).differences[0]).toMatchObject({ table: 'ad_owed_cost_days' });
  });

  it('verify finds a cost that is wrong by a millionth', async () => {
    const { runtime } = await openShop(engine);
    await new FoldRunner(runtime.store).fold();
    await runtime.store.write((db) => db.run(sql`UPDATE ad_cost_days SET cost = cost + 1`));
    expect((await verify(runtime.store)).differences[0]).toMatchObject({ table: 'ad_cost_days', column: 'cost' });
  });
});

it('a store that keeps no clicks still credits the costs of a user whom the cap blocks', async () => {
  const server = await openServer(testEnv('sqlite', { RETENTION_CLICK_DAYS: '0', DAILY_CLICK_CAP: '2' }));
  await count(server.runtime, [click({ user: 'fair', cost: 70_000 }), ...Array(3).fill(click({ cost: 500_000 }))]);
  await new FoldRunner(server.runtime.store).fold();
  expect(await server.runtime.store.read((db) => db.models.clickLogRow.count())).toBe(0);
  expect((await adminOf(server).get('/api/v1/breakdown?by=ad')).rows).toMatchObject([{ billable: 1, spend: '0.07' }]);
});

it('the first cost fixes the currency, and an advertiser sees money only once its own clicks have costs', async () => {
  const env = testEnv('sqlite', { CURRENCY: 'USD' });
  const server = await openServer(env);
  for (const adId of ['a1', 'a2']) await adminOf(server).ok('PUT', `/api/v1/ads/${adId}`, { advertiser: adId });
  await count(server.runtime, [click({ cost: 0 }), click({ ad: 'a2' })]);
  await expect(openRuntime({ ...env, CURRENCY: 'EUR' })).rejects.toThrow('USD');
  const shownTo = (advertiser) =>
    server.runtime.store.read((db) => findShownCurrency(db, { advertiser, seesMoney: true }));
  expect([await shownTo('a1'), await shownTo('a2')]).toEqual(['USD', null]);
});

it('a sum that a double cannot hold is stored exactly, and refused in a report', async () => {
  const server = await openServer(testEnv('sqlite', { DAILY_CLICK_CAP: '1000000' }));
  const { store } = server.runtime;
  await count(server.runtime, Array(90_073).fill(click({ cost: 99_999_999_999 })));
  await new FoldRunner(store).fold();
  expect((await store.read((db) => db.models.adCostDay.findFirst())).cost).toBe(90_073n * 99_999_999_999n);
  expect((await adminOf(server).send('GET', '/api/v1/breakdown?by=ad')).body).toMatchObject({
    code: 'amount_too_large',
  });
});
