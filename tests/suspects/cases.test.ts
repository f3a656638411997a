import { describe, expect, it } from 'vitest';
import { HOUR_MS, MINUTE_MS } from '@/lib/days';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { forgetUser } from '@/server/forget/forget';
import { getTotals } from '@/server/store/batch/batch-log';
import { countBlocked } from '@/server/store/blacklist/blocked-now';
import { readClicks } from '@/server/suspects/scan';
import { JobRunner } from '@/server/jobs/runner';
import { scanJob } from '@/server/suspects/scanner';
import { raw } from '@/server/store/session';
import { verify } from '@/server/verify/verify';
import { runCli } from '@/tests/support/process';
import { click, count, MAIN_ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { simulatedBackground, START } from './traffic';

const background = simulatedBackground(3000, 600);
const MEMBERS = background.users.slice(0, 12);
const honest = background.clicks.map((one) => click({ ...one, ad: `${one.ad}` }));
const rounds = (hours) =>
  hours.flatMap((hour) =>
    MEMBERS.map((user, index) => click({ time: START + hour * HOUR_MS + index * 9000, user, ad: 'target' })),
  );
const timer = Array.from({ length: 40 }, (_, index) =>
  click({ time: START + index * 7 * MINUTE_MS, user: 'timer', ad: '3' }),
);

async function openWithCases(engine) {
  const env = testEnv(engine);
  const { runtime, call } = await openServer(env);
  await count(runtime, [...honest, ...rounds([3, 11, 26, 40, 55]), ...timer]);
  const api = async (path, body, method = body ? 'POST' : 'GET') =>
    (await call(`/api/v1/${path}`, { method, body: JSON.stringify(body) })).json();
  async function scan() {
    await api('scan', {});
    await new JobRunner(runtime, scanJob(runtime)).run();
    await expect.poll(() => api('scan')).toMatchObject({ isRunning: false, problem: null });
    return (await api('suspects')).rows;
  }
  return { env, runtime, api, scan };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  it("voiding a case takes only the ring's clicks and blocks its users, and an undo puts all back", async () => {
    const { runtime, api, scan } = await openWithCases(engine);
    const { store } = runtime;
    await api('alerts/rules', { ...DEFAULT_ALERT_RULES, suspectCase: { enabled: true, minClicks: 50 } }, 'PUT');
    const state = async () => [
      (await store.read(getTotals)).counted,
      await store.read(countBlocked),
      (await api('invalid-traffic?from=2024-03-01')).rows,
    ];
    const before = await state();
    const cases = await scan();
    expect(cases).toMatchObject([
      { signal: 'hijacked', users: 12, atStake: 60, ads: [{ adId: 'target' }], from: '2024-03-01', to: '2024-03-03' },
      { signal: 'timer', users: 1, atStake: 40, facts: { gapSeconds: 420 } },
    ]);
    expect([await scan(), await state()]).toEqual([cases, before]);
    expect((await api('alerts')).rows).toMatchObject([
      { kind: 'suspect_case', link: `/admin/suspects?case=${cases[0].id}` },
    ]);

    const request = { kind: 'void', caseId: cases[0].id, block: true, note: 'A ring' };
    expect(await api('corrections', { ...request, caseRevision: 9 })).toMatchObject({ code: 'case_changed' });
    expect(await api('corrections', { ...request, adId: '3' })).toMatchObject({ status: 400 });
    const preview = await api('corrections/preview', request);
    const done = await api('corrections', request);
    expect(done).toMatchObject({ state: 'done', clicks: 60, users: 12, blocked: 12, change: preview.change });
    // Their own clicks stay counted, and are billed as before.
    expect(done.change).toMatchObject({ counted: -60, billable: -60 });
    expect((await state()).slice(0, 2)).toEqual([before[0] - 60, 12]);
    expect((await scan()).map(({ signal }) => signal)).toEqual(['timer']);

    const undo = { kind: 'undo', correctionId: done.id };
    const { change } = await api('corrections/preview', undo);
    expect(await api('corrections', undo)).toMatchObject({ state: 'done', unblocked: 12, change });
    expect([await state(), await scan()]).toEqual([before, cases]);
    expect((await verify(store, {})).agrees).toBe(true);
    const again = await api('corrections', request);
    const [{ user }] = await store.read((db) => db.rows(raw('SELECT user_id AS user FROM blocks LIMIT 1')));
    expect(await count(runtime, Array(7).fill(click({ user })))).toMatchObject({ filtered: 7 });
    expect(await api('corrections', { kind: 'undo', correctionId: again.id })).toMatchObject({
      change: { billable: 67 },
    });
    const actions = (await api('audit')).rows.map(({ action }) => action);
    expect(actions).toEqual(expect.arrayContaining(['scan_request', 'case_void', 'case_reopen', 'block', 'unblock']));
  });

  it('a dismissed case stays dismissed until there is new evidence, and forget reaches its members', async () => {
    const { runtime, api, scan } = await openWithCases(engine);
    const [ring, other] = await scan();
    expect(await api(`suspects/${ring.id}/dismiss`, { note: 'A class' })).toMatchObject({
      state: 'dismissed',
      note: 'A class',
    });
    await count(runtime, rounds([70]));
    expect((await scan()).map(({ id }) => id)).toEqual([other.id]);
    await count(runtime, rounds([83]));
    expect((await scan())[0]).toMatchObject({ id: ring.id, state: 'open', revision: 2, atStake: 84 });

    await forgetUser(runtime, 'timer', 'tester');
    const { members, points } = await api(`suspects/${other.id}`);
    expect([members.length, members[0].userId === 'timer', points.length]).toEqual([1, false, 40]);
  });

  it('one instance scans by itself, and none does again until the log has changed', async () => {
    const env = testEnv(engine);
    const runtimes = [await openRuntime(env), await openRuntime(env)];
    await count(runtimes[0], timer);
    const lastScan = async () => (await runtimes[0].store.read((db) => db.models.suspectScan.findFirst()))?.lastScan;
    /** Resolves to the number of turns that stored a scan. */
    async function scans(startedAt) {
      const [before, turns] = [await lastScan(), []];
      const runners = runtimes.map((runtime) => {
        const kind = scanJob(runtime, startedAt);
        return new JobRunner(runtime, { ...kind, run: (job) => turns.push(job) && kind.run(job) });
      });
      await Promise.all(runners.map((runner) => runner.run()));
      return (await lastScan()) === before ? 0 : turns.length;
    }
    const letAnHourPass = () =>
      runtimes[0].store.write((db) => db.models.suspectScan.updateMany({ data: { checkedAt: 0, restUntil: 0 } }));
    expect([await scans(Date.now()), await scans(0), await scans(0)]).toEqual([0, 1, 0]);
    await letAnHourPass();
    expect(await scans(0)).toBe(0);
    await count(runtimes[0], honest);
    await letAnHourPass();
    expect(await scans(0)).toBe(1);
  });
});

it('the command prints one row for each user, and a scan names the days that it left out', async () => {
  const { env, runtime } = await openWithCases('sqlite');
  const { rows, clicks } = JSON.parse((await runCli(['scan', '--format', 'json'], env)).stdout);
  expect([clicks, rows.map(({ userId }) => userId).sort()]).toEqual([3100, [...MEMBERS, 'timer'].sort()]);
  expect(rows[0]).toMatchObject({ signal: 'hijacked', caseId: expect.any(String), clicks: 5 });
  expect(JSON.parse((await runCli(['scan', '--format', 'json', '--from', '2024-03-04'], env)).stdout).rows).toEqual([]);
  expect((await runCli(['scan', '--from', 'March'], env)).stderr).toContain('--from takes a day');

  const first = runtime.store.calendar.dayOf(START);
  const { set, skipped } = await readClicks(runtime.store, { from: first, to: first + 3 }, 1600);
  expect([set.size, skipped]).toEqual([
    honest.filter(({ time }) => time >= START + 48 * HOUR_MS).length + 12,
    [first, first + 1],
  ]);
});
