import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { click, count, openServer, testEnv } from '@/tests/support/runtime';

const FOR_PROGRAMS = ['/api/v1/stats', '/api/v1/top', '/api/v1/trend'];

it('heads every download in Chinese on request, but for the three whose headers are field names', async () => {
  const { call } = await openServer();
  const { paths } = await (await call('/api/v1/openapi.json')).json();
  const tables = Object.keys(paths).filter((path) => {
    const parameters = paths[path].get?.parameters ?? [];
    return parameters.some(({ name }) => name === 'format') && !parameters.some(({ required }) => required);
  });
  expect(tables).toContain('/api/v1/invalid-traffic');
  for (const path of tables) {
    const [header] = parse(await (await call(`${path}?format=csv&lang=zh`)).text());
    const english = header.filter((title) => !/\p{Script=Han}|^IP$/u.test(title));
    expect(english, path).toEqual(FOR_PROGRAMS.includes(path) ? header : []);
  }
});

it("names a block's place in the language asked for", async () => {
  const { runtime, call } = await openServer(testEnv('sqlite', { DAILY_CLICK_CAP: '1' }));
  await count(runtime, [click(), click()]);
  const { rows } = await (await call('/api/v1/blacklist?lang=zh')).json();
  expect(rows).toMatchObject([{ userId: 'u1', province: '江苏', city: '南京' }]);
});
