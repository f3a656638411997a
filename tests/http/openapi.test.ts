import { expect, it } from 'vitest';
import { Gate } from '@/server/access/gate';
import { createFeatures } from '@/server/features';
import { openServer } from '@/tests/support/runtime';

async function served() {
  const { runtime, call } = await openServer();
  return { runtime, document: await (await call('/api/v1/openapi.json')).json() };
}

it('is kept in docs/openapi.json; "npx vitest run tests/http/openapi -u" refreshes it', async () => {
  const { document } = await served();
  await expect(`${JSON.stringify(document, null, 2)}\n`).toMatchFileSnapshot('../../docs/openapi.json');
});

it('describes every route once, with its path parameters', async () => {
  const { runtime, document } = await served();
  const endpoints = createFeatures(runtime, new Gate(runtime)).flatMap((feature) => feature.endpoints ?? []);
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.values(methods).map((operation) => ({ path, ...operation })),
  );
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(endpoints.length);
  for (const { path, parameters = [] } of operations) {
    const declared = parameters.filter((parameter) => parameter.in === 'path').map(({ name }) => `{${name}}`);
    expect(declared, path).toEqual(path.match(/\{\w+\}/g) ?? []);
  }
});

it('takes choices, limits and downloads from the schemas that check requests', async () => {
  const { parameters, responses } = (await served()).document.paths['/api/v1/alerts'].get;
  expect(Object.fromEntries(parameters.map(({ name, schema }) => [name, schema]))).toMatchObject({
    format: { enum: ['json', 'csv', 'xlsx'], default: 'json' },
    limit: { type: 'integer', minimum: 1, maximum: 10_000 },
  });
  expect(Object.keys(responses['2XX'].content)).toEqual(expect.arrayContaining(['application/json', 'text/csv']));
});
