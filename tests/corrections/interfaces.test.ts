import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { BLACKLIST, NOON, openDesk } from '@/tests/support/desk';
import { runCli, spawnCli } from '@/tests/support/process';
import { click, count, openRuntime, scratchFolder, testEnv } from '@/tests/support/runtime';
import { expectVerified, query } from './support';

const DAY = 'from=2024-03-01&to=2024-03-01';

test('the API previews, corrects and reports, and the metrics never fall', async () => {
  const { call, send } = await openDesk();
  const ask = async (path, method = 'GET', body) =>
    (await call(path, { method, body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } })).json();
  const post = (body, path = '') => ask(`/api/v1/corrections${path}`, 'POST', body);
  await send(4, { user: 'u1' });
  await send(8, { user: 'u2' });
  await ask('/api/v1/ads/a1', 'PUT', { advertiser: 'Acme' });

  const whatIf = await ask('/api/v1/rules/what-if', 'POST', { dailyCap: 2, date: '2024-03-01' });
  expect(whatIf).toMatchObject({ risky: true, days: [{ blockedUsers: 1, blockedShare: 0.5, counted: 4 }] });
  expect((await post({ kind: 'void', userId: 'u1' }, '/preview')).rows).toMatchObject([
    { date: '2024-03-01', advertiser: 'Acme', counted: -4, filtered: 4 },
  ]);
  for (const bad of [{ note: '' }, { userId: undefined }, { rule: 'repeat' }, { adId: 'typo' }, { to: '20240301' }])
    expect((await post({ kind: 'void', userId: 'u1', note: 'why', ...bad })).code).toBe('bad_request');
  expect(await post({ kind: 'void', from: '2024-03-02', to: '2024-03-01' }, '/preview')).toMatchObject({
    code: 'bad_request',
    detailZh: expect.stringContaining('2024-03-02）晚于'),
  });

  const voided = await ask(`${BLACKLIST}/u1`, 'PUT', { voidClicks: true, note: 'fraud' });
  expect(voided).toMatchObject({ blocked: 1, correction: { id: 1, state: 'done', clicks: 4 } });
  const restored = await ask(`${BLACKLIST}/u2`, 'DELETE', { restoreClicks: true, note: 'honest' });
  expect(restored).toMatchObject({ unblocked: 1, correction: { clicks: 0, overCap: 3 } });
  const csv = await (await call(`/api/v1/invalid-traffic?${DAY}&format=csv`)).text();
  expect(
    csv
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(',').at(-2)),
  ).toEqual(['voided', '4']);
  expect((await ask(`/api/v1/click-log?${DAY}&verdict=voided`)).rows).toHaveLength(4);
  expect(await (await call('/metrics')).text()).toMatch(
    /^adpulse_counted_total 9$.*^adpulse_corrected_clicks_total{kind="void"} 4$/ms,
  );

  expect(await post({ kind: 'undo', correctionId: 1, note: 'mistake' })).toMatchObject({ id: 3, clicks: 4 });
  expect((await post({ kind: 'undo', correctionId: 3, note: 'again' })).code).toBe('cannot_undo');
  expect((await ask(`/api/v1/click-log?${DAY}&verdict=voided`)).rows).toEqual([]);
  expect((await ask('/api/v1/corrections')).rows.map(({ id, undoneBy }) => [id, undoneBy])).toEqual([
    [3, null],
    [2, null],
    [1, 3],
  ]);
  const first = await ask('/api/v1/correction-changes?advertiser=Acme&limit=1');
  const second = await ask(`/api/v1/correction-changes?cursor=${first.next}`);
  expect([...first.rows, ...second.rows]).toMatchObject([
    { correctionId: 1, adId: 'a1', counted: -4, owed: 0, billable: -4 },
    { correctionId: 2, adId: 'a1', counted: 0, owed: -5, billable: 5 },
    { correctionId: 3, adId: 'a1', counted: 4, owed: 0, billable: 4 },
  ]);

  const byAdvertiser = { kind: 'void', advertiser: 'Acme', note: 'why' };
  const expected = { change: { billable: -9 }, advertisers: [{ advertiser: 'Acme', billable: -9 }] };
  expect([await post(byAdvertiser, '/preview'), await post(byAdvertiser)]).toMatchObject([expected, expected]);
  expect((await ask(`${BLACKLIST}/u2`, 'DELETE', { pastCap: true })).code).toBe('bad_request');

  await ask('/api/v1/rules', 'PATCH', { dailyCap: 1 });
  const [{ auditId, undoable }] = (await ask('/api/v1/rule-changes')).rows;
  const { id } = await post({ kind: 'rule_undo', auditId });
  expect([undoable, ...(await ask('/api/v1/rule-changes')).rows]).toMatchObject([
    true,
    { correctionId: id, undoneBy: null, undoable: false },
    { auditId, changes: { dailyCap: { to: 1 } }, undoneBy: id, undoable: false },
  ]);
});

test('import --undo takes out only the lines that the file added, and only once', async () => {
  const env = testEnv();
  const path = join(scratchFolder(), 'clicks.log');
  const run = async (...flags) =>
    JSON.parse((await runCli(['import', path, '--format', 'json', ...flags], env)).stdout);
  for (const size of [2, 5]) {
    writeFileSync(path, Array.from({ length: size }, (_, n) => `${NOON + n} Hubei Wuhan u${n} a1\n`).join(''));
    await run();
  }
  expect(await run('--undo')).toMatchObject({ id: 1, clicks: 3, users: 3 });
  expect(await run('--undo')).toMatchObject({ clicks: 0 });
  expect(await run()).toMatchObject({ counted: 3 });
}, 120_000);

test('a correction that is killed half way is named by verify, and finished by resume', async () => {
  const env = testEnv();
  const runtime = await openRuntime(env);
  await count(
    runtime,
    Array.from({ length: 20_000 }, (_, n) => click({ time: NOON, user: `u${n}` })),
  );
  const { child, ended } = spawnCli(['correct', 'void', '--to', '2024-03-01', '--note', 'fraud'], env);
  await vi.waitUntil(async () => (await query(runtime, 'SELECT clicks FROM corrections'))[0]?.clicks, {
    timeout: 60_000,
    interval: 10,
  });
  child.kill('SIGKILL');
  await ended;
  expect(await runCli(['verify'], env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Correction 1 is unfinished'),
  });
  const resumed = await runCli(['correct', 'resume', '--format', 'json'], env);
  expect(JSON.parse(resumed.stdout)).toMatchObject({ state: 'done', clicks: 20_000, users: 20_000 });
  await expectVerified(runtime);
}, 120_000);
