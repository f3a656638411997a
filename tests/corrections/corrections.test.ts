import { describe, expect, test } from 'vitest';
import { DAY_MS, parseDay } from '@/lib/days';
import { defaultRules } from '@/lib/rules';
import { replayDay } from '@/server/corrections/what-if';
import { CorrectionRunner } from '@/server/corrections/runner';
import { forgetUser } from '@/server/forget/forget';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { Pruner } from '@/server/retention/pruner';
import { importFile } from '@/server/sources/files/import-file';
import { blockUsers, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { listImports } from '@/server/store/corrections/imports';
import { changeRules } from '@/server/store/rules/change-rules';
import { raw } from '@/server/store/session';
import { click, count, MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { correct, expectVerified, loggedVerdicts, preview, query, SMALL, start } from './support';

const DATE = '2024-03-20';
const NOON = Date.parse(`${DATE}T12:00:00+08:00`);

const open = (engine = 'sqlite', cap = 5) => openRuntime(testEnv(engine, { DAILY_CLICK_CAP: `${cap}` }));
const clicks = (size, fields = {}, first = 0) =>
  Array.from({ length: size }, (_, n) => click({ time: NOON + (first + n) * 1000, ...fields }));
const verdicts = async (runtime) => (await loggedVerdicts(runtime)).map(([, verdict]) => verdict);
const blocked = async (runtime) => (await query(runtime, 'SELECT user_id FROM ad_blacklist')).map((row) => row.user_id);
const block = ({ store }, userId) => store.change((db) => blockUsers(db, [{ userId, reason: 'manual' }], 'tester'));

/** Resolves to the id of the audit entry. */
async function setRules(runtime, rules) {
  await runtime.store.change((db) => changeRules(db, rules, { actor: 'tester' }));
  return (await query(runtime, 'SELECT MAX(id) AS id FROM audit_log'))[0].id;
}

/** Stops a correction after its first step that changes clicks, as a server that shuts down does. */
async function interrupt(runtime, kind, selection) {
  const id = await start(runtime, kind, selection);
  const runner = new CorrectionRunner(runtime, SMALL);
  let commits = 0;
  const stop = () => ++commits === 2 && void runner.stop();
  runtime.store.events.on('commit', stop);
  await runner.run();
  runtime.store.events.off('commit', stop);
  return () => new CorrectionRunner(runtime, SMALL).waitFor(id);
}

test('a void takes the owed clicks that it covers out of what is owed, so none is credited twice', async () => {
  const runtime = await open();
  await count(runtime, clicks(3));
  await block(runtime, 'u1');
  await runtime.store.change((db) => unblockUsers(db, ['u1'], 'tester'));
  await count(runtime, clicks(4, {}, 10));
  const later = await correct(runtime, 'void', { from: `${DATE}T12:00:02+08:00` });
  expect(later.change).toMatchObject({ counted: -5, owed: -1, billable: -4 });
  const all = await correct(runtime, 'void', { to: DATE });
  expect(all.change).toMatchObject({ counted: -2, owed: -2, billable: 0 });
  // Without the first void, the second would have taken all seven.
  expect(await correct(runtime, 'undo', { correctionId: later.id })).toMatchObject({ clicks: 0 });
  expect((await correct(runtime, 'undo', { correctionId: all.id })).change).toMatchObject({ counted: 7, owed: 3 });
  await expectVerified(runtime);
});

test('a void that blocks gives the whole credit itself', async () => {
  const runtime = await open();
  await count(runtime, clicks(3));
  const selection = { userIds: ['u1'], block: true };
  const expected = { blocked: 1, change: { counted: -3, owed: 0, billable: -3 } };
  expect([await preview(runtime, 'void', selection), await correct(runtime, 'void', selection)]).toMatchObject([
    expected,
    expected,
  ]);
  await forgetUser(runtime, 'u1', 'tester');
  expect((await query(runtime, 'SELECT selection FROM corrections'))[0].selection).toContain('["forgotten-');
  await expectVerified(runtime);
});

test('an interrupted restore holds off merges and retention, and ends as if it had been made at once', async () => {
  const runtime = await open();
  for (const user of ['u1', 'u2', 'u3']) await block(runtime, user);
  for (const user of ['u1', 'u2', 'u3']) for (const one of clicks(3, { user })) await count(runtime, [one]);
  const resume = await interrupt(runtime, 'restore', { userIds: ['u1', 'u2', 'u3'], unblock: true });
  await expectVerified(runtime);
  await count(runtime, [...clicks(4, { user: 'u2' }), ...clicks(5, { user: 'u3' })]);
  await new FoldRunner(runtime.store).mergeSmallRows();
  await new Pruner(runtime).prune(Date.now() + 40 * DAY_MS);
  expect(await query(runtime, 'SELECT COUNT(*) AS n FROM click_log')).toEqual([{ n: 10 }]);
  expect(await resume()).toMatchObject({ state: 'done', overCap: 0, unblocked: 3, blocked: 2, change: { counted: 4 } });
  expect((await blocked(runtime)).sort()).toEqual(['u2', 'u3']);
  await expectVerified(runtime);
});

test('a correction that meets a changed log fails aloud, and what it did can be undone', async () => {
  const runtime = await open();
  await count(runtime, clicks(2));
  await count(runtime, clicks(4, { ad: 'a2' }));
  const resume = await interrupt(runtime, 'void', { to: DATE });
  await runtime.store.write((db) => db.run(raw('DELETE FROM click_log WHERE id = 0')));
  const failed = await resume();
  expect(failed).toMatchObject({ state: 'failed', clicks: 4, problem: expect.stringContaining('verify') });
  expect(await correct(runtime, 'undo', { correctionId: failed.id })).toMatchObject({ clicks: 4 });
});

test('days that the log does not wholly cover are refused by name', async () => {
  const runtime = await open();
  await count(runtime, clicks(2));
  await new Pruner(runtime).prune(Date.now() + 40 * DAY_MS);
  await expect(start(runtime, 'void', { userIds: ['u1'] })).rejects.toThrow(`${DATE}; start from 2024-03-21`);
  expect(await query(runtime, 'SELECT id FROM corrections')).toEqual([]);
});

test("the preview of an import's undo counts the other clicks that its block had made owed", async () => {
  const runtime = await open();
  await count(runtime, [...clicks(2), ...clicks(1, { ad: 'a2' })]);
  const lines = Array.from({ length: 6 }, (_, n) => `${NOON + 9000 + n} Hubei Wuhan u1 a1\n`);
  await importFile(runtime, Buffer.from(lines.join('')));
  const [{ id: importId }] = await runtime.store.read((db) => listImports(db, undefined, 1));
  const expected = { unblocked: 1, change: { counted: -3, owed: -6, billable: 3 } };
  expect(await preview(runtime, 'import_undo', { importId })).toMatchObject(expected);
  expect(await correct(runtime, 'import_undo', { importId })).toMatchObject(expected);
});

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  test('retention keeps what an undo needs, and an undo is refused once its clicks are gone', async () => {
    const runtime = await open(engine);
    const withChunks = async (daysLater) => {
      await new Pruner(runtime).prune(Date.now() + daysLater * DAY_MS);
      return (await query(runtime, 'SELECT DISTINCT correction_id AS id FROM correction_chunks')).map(({ id }) => id);
    };
    await count(runtime, [...clicks(2), ...clicks(2, { user: 'u2' })]);
    const undone = await correct(runtime, 'void', { userIds: ['u1'] });
    await correct(runtime, 'undo', { correctionId: undone.id });
    const { id } = await correct(runtime, 'void', { userIds: ['u2'] });
    expect(await withChunks(0)).toEqual([1, 2, id]);
    expect(await preview(runtime, 'undo', { correctionId: id })).toMatchObject({ clicks: 2 });
    expect(await withChunks(40)).toEqual([]);
    await expect(start(runtime, 'undo', { correctionId: id })).rejects.toThrow(`deleted clicks of ${DATE}`);
  });

  test("forget erases the person's addresses from selections, and is refused while a correction waits", async () => {
    const runtime = await open(engine);
    await count(runtime, [...clicks(2, { ip: '192.0.2.7' }), ...clicks(2, { user: 'u2', ip: '192.0.2.8' })]);
    for (const ip of ['192.0.2.7', '192.0.2.8', '192.0.2.0/24']) await correct(runtime, 'void', { ip });
    const id = await start(runtime, 'restore', { ip: '192.0.2.7' });
    await expect(forgetUser(runtime, 'u1', 'tester')).rejects.toMatchObject({ code: 'correction_unfinished' });
    expect(await new CorrectionRunner(runtime).waitFor(id)).toMatchObject({ clicks: 2 });
    const byUser = await start(runtime, 'void', { userIds: ['u1'] });
    await expect(forgetUser(runtime, 'u1', 'tester')).rejects.toMatchObject({ code: 'correction_unfinished' });
    expect(await new CorrectionRunner(runtime).waitFor(byUser)).toMatchObject({ clicks: 2 });
    await forgetUser(runtime, 'u1', 'tester');
    const rows = await query(runtime, 'SELECT selection FROM corrections ORDER BY id');
    expect(rows.map(({ selection }) => JSON.parse(selection).ip)).toEqual([
      'forgotten',
      '192.0.2.8',
      '192.0.2.0/24',
      'forgotten',
      undefined,
    ]);
  });

  test('an import that is taken out leaves no trace, and counts the same when it is imported again', async () => {
    const runtime = await open(engine);
    await setRules(runtime, { filterDuplicateClicks: true, hourlyCap: 4, repeatSeconds: 1, usersPerIp: 1 });
    const lines = Array.from({ length: 8 }, (_, n) => `${NOON + n * 5000},Hubei,Wuhan,u1,a1,10.0.0.1,c${n},click`);
    const others = [`${NOON},Hubei,Wuhan,u1,a1,,,impression`, 'never,Hubei,Wuhan,u1,a1,,,click'];
    const file = Buffer.from(['time,province,city,user,ad,ip,clickId,event', ...lines, ...others, ''].join('\n'));
    const { summary } = await importFile(runtime, file);
    expect(summary).toMatchObject({ counted: 4, filtered: 4, rejected: 1, impressions: 1 });
    const [listed] = await runtime.store.read((db) => listImports(db, undefined, 9));
    expect(listed).toMatchObject({ summary, state: 'finished', from: DATE, to: DATE });

    const resume = await interrupt(runtime, 'import_undo', { importId: listed.id });
    await expect(importFile(runtime, file)).rejects.toMatchObject({ code: 'import_being_undone' });
    expect(await resume()).toMatchObject({ state: 'done', clicks: 8, users: 1, unblocked: 1, rejected: 1 });
    const tables = `click_log days minutes ad_minutes city_ad_days user_ad_days user_settlements ad_days ad_rule_days
      city_days province_ad_days province_minutes impression_days blocks rejections rule_counters last_clicks ip_users`;
    for (const table of tables.split(/\s+/)) expect(await query(runtime, `SELECT * FROM ${table}`), table).toEqual([]);
    expect(await query(runtime, 'SELECT counted + filtered + rejected + impressions AS n FROM totals')).toEqual([
      { n: 0 },
    ]);
    expect(await correct(runtime, 'import_undo', { importId: listed.id })).toMatchObject({ clicks: 0, rejected: 0 });
    expect((await importFile(runtime, file)).summary).toEqual(summary);
    await expectVerified(runtime);
  });

  test('undoing a mistyped cap lifts only the blocks that the old cap would not have made', async () => {
    const runtime = await open(engine);
    await count(runtime, clicks(7, { user: 'early bot' }));
    const auditId = await setRules(runtime, { dailyCap: 1 });
    for (const [user, size] of Object.entries({ honest: 4, bot: 9, caught: 3, 'early bot': 1 }))
      await count(runtime, clicks(size, { user }, 100));
    await runtime.store.change((db) => unblockUsers(db, ['caught'], 'tester'));
    await block(runtime, 'caught');

    const expected = { clicks: 9, users: 3, unblocked: 1, change: { counted: 9, owed: 5 } };
    expect(await preview(runtime, 'rule_undo', { auditId })).toMatchObject({
      ...expected,
      rules: { dailyCap: { from: 1, to: 5 } },
    });
    expect(await correct(runtime, 'rule_undo', { auditId })).toMatchObject(expected);
    expect(await correct(runtime, 'rule_undo', { auditId })).toMatchObject({ clicks: 0, unblocked: 0 });
    expect(await count(runtime, [...clicks(1, { user: 'honest' }), ...clicks(1, { user: 'bot' })])).toMatchObject({
      counted: 1,
    });
    expect((await blocked(runtime)).sort()).toEqual(['bot', 'caught', 'early bot']);
    await expectVerified(runtime);
  });
});

test('undoing a change of other rules restores only what the old settings would have let through', async () => {
  const runtime = await open('sqlite', 100);
  await setRules(runtime, { refusedIps: ['10.0.0.1'], hourlyCap: 3 });
  const auditId = await setRules(runtime, { refusedIps: ['10.0.0.1', '10.0.0.2'], hourlyCap: 1 });
  await count(runtime, [
    ...clicks(1, { ip: '10.0.0.1' }),
    ...clicks(1, { ip: '10.0.0.2' }),
    ...clicks(4, { user: 'u2' }),
  ]);
  await correct(runtime, 'rule_undo', { auditId });
  expect(await verdicts(runtime)).toEqual(['refused_ip', 'counted', 'counted', 'counted', 'counted', 'hourly_cap']);
});

test('what-if gives the verdicts that the pipeline gives with the same rules', async () => {
  const proposed = { ...defaultRules(6), hourlyCap: 4, repeatSeconds: 100, usersPerIp: 3, refusedIps: ['10.0.0.9'] };
  Object.assign(proposed, { filterRobots: true, filterDuplicateClicks: true });
  const traffic = Array.from({ length: 300 }, (_, n) =>
    click({
      ...{ time: NOON + n * 1000, user: `u${n % 29}`, ip: `10.0.0.${(n % 29) % 7 || 9}` },
      ...{ clickId: `c${n % 280}`, userAgent: n % 50 === 1 ? 'curl/8.0' : null },
    }),
  );
  const [lenient, strict] = [await open('sqlite', 100), await open()];
  await setRules(strict, proposed);
  for (const runtime of [lenient, strict]) await count(runtime, traffic);
  const replay = (runtime, sample) =>
    replayDay(runtime, parseDay(DATE), { saved: defaultRules(100), proposed }, sample);
  const [guessed, real] = [await replay(lenient), await replay(strict)];
  expect(Object.values(real.byRuleNow).filter(Boolean).length).toBeGreaterThan(5);
  expect(guessed).toMatchObject({ byRule: real.byRuleNow, counted: real.countedNow, countedNow: 300, users: 29 });
  expect(guessed.blockedUsers).toBe((await blocked(strict)).length);
  expect(await replay(lenient, 100)).toMatchObject({ estimated: true, clicks: 300 });
});
