import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attributeAll } from '@/server/conversions/attribution';
import { runCli } from '@/tests/support/process';
import { click, count, MAIN_ENGINES, openServer, scratchFolder, testEnv } from '@/tests/support/runtime';

const HEADER = 'user_id,session_id,action_time,order_product_ids,pay_category_ids,pay_product_ids';
const ROWS = [
  '007,s1,2024-03-01 10:00:00,5,,',
  '007,s1,2024-03-01 10:05:00,,"1,2","5,6"',
  '007,s2,2024-03-01 10:05:00,,,9',
  '"张,三",s3,2024-03-01 11:00:00,,3,',
  'never-clicked,s4,2024-03-01 12:00:00,,3,7',
  'null,s5,2024-03-01 12:00:00,,3,7',
  '8,s6,2024-03-01 12:00:00,,[],null',
  '8,s6,not a time,,3,7',
];
const logOf = (rows) => [HEADER, ...rows].join('\n');

async function openShop(engine) {
  const env = testEnv(engine);
  const { runtime, call } = await openServer(env);
  const api = async (path, body?, method = body ? 'POST' : 'GET') =>
    (await call(`/api/v1/${path}`, { method, body: body instanceof FormData ? body : JSON.stringify(body) })).json();
  await api('ads/tea', { advertiser: "Leaf's" }, 'PUT');
  const clicks = [
    ['007', 'tea', '09:00'],
    ['007', 'rice', '09:30'],
    ['张,三', 'tea', '10:59'],
  ];
  await count(
    runtime,
    clicks.map(([user, ad, time]) => click({ user, ad, time: Date.parse(`2024-03-01T${time}+08:00`) })),
  );
  async function upload(rows) {
    const form = new FormData();
    form.set('actions', new Blob([logOf(rows)]), 'march.csv');
    return `shop/datasets/${(await api('shop/datasets', form)).datasetId}/conversions`;
  }
  const credited = async () =>
    (await api('conversions')).rows.map(({ userId, adId, reason }) => `${userId} ${reason ?? adId}`).sort();
  return { env, runtime, api, upload, credited };
}

test.for(MAIN_ENGINES)(
  'on %s, each payment of a data set becomes one conversion, however often it comes',
  async (engine) => {
    const { runtime, api, upload, credited } = await openShop(engine);
    const path = await upload(ROWS);
    const leftOut = { rejected: 0, withoutUser: 1, badRows: 1 };
    expect(await api(path, {})).toEqual({ received: 4, accepted: 4, duplicates: 0, alreadyImported: 0, ...leftOut });
    expect(await api(await upload(ROWS.toReversed()), {})).toMatchObject({ accepted: 0, duplicates: 4 });
    await attributeAll(runtime);
    expect(await credited()).toEqual(['007 rice', '007 rice', 'never-clicked no_click', '张,三 tea']);
  },
);

test("the command credits one advertiser's clicks, and says what it cannot import", async () => {
  const { env, api, upload, credited } = await openShop('sqlite');
  expect(await api(await upload([ROWS[0], ROWS[5]]), {})).toMatchObject({ status: 400, code: 'no_payments' });
  const file = join(scratchFolder(), 'visits.csv');
  writeFileSync(file, logOf(ROWS));
  const { code, stdout } = await runCli(['shop', 'conversions', '--actions', file, '--advertiser', "Leaf's"], env);
  expect([code, stdout]).toEqual([0, expect.stringContaining('Accepted: 4.')]);
  expect(await credited()).toEqual(['007 tea', '007 tea', 'never-clicked no_click', '张,三 tea']);
  expect(await api(await upload(ROWS), { advertiser: "Leaf's" })).toMatchObject({ received: 0, alreadyImported: 4 });
  expect((await runCli(['shop', 'conversions', '--dataset', 'march.csv'], env)).stderr).toContain('Several data sets');
});
