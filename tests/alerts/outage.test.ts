import { expect, it, onTestFinished, vi } from 'vitest';
import { MINUTE_MS } from '@/lib/days';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { startMysqlOrMariadb } from '@/scripts/services/mysql';
import { OutageWatcher } from '@/server/alerts/outage-watcher';
import { StoreUnavailable } from '@/server/errors';
import { listAlerts } from '@/server/store/alerts/alerts';
import { saveAlertRules } from '@/server/store/alerts/rules';
import { addWebhook } from '@/server/store/alerts/webhooks';
import { openRuntime, testEnv } from '@/tests/support/runtime';
import { deliverAlerts, startReceiver } from './receiver';

const NOW = Date.parse('2024-05-01T12:00:00Z');

/** Instances that have each seen the database, and its one webhook, once. */
async function watching({ env = testEnv(), instances = 1, rules = {}, probeTimeoutMs = 60_000 } = {}) {
  const runtimes = [];
  for (let index = 0; index < instances; index++) runtimes.push(await openRuntime(env));
  const [{ store }] = runtimes;
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  await store.write(async (db) => {
    await addWebhook(db, { name: 'Ops', kind: 'generic', url: receiver.url, secret: null, language: 'en' }, 'admin');
    await saveAlertRules(db, { ...DEFAULT_ALERT_RULES, ...rules }, 'admin');
  });
  const watchers = runtimes.map((runtime) => new OutageWatcher(runtime, probeTimeoutMs));
  async function checkAt(...minutes) {
    for (const minute of minutes) await Promise.all(watchers.map((watcher) => watcher.check(NOW + minute * MINUTE_MS)));
  }
  await expect.poll(() => checkAt(0).then(() => watchers.every((watcher) => watcher.remembered))).toBe(true);
  return {
    store,
    receiver,
    checkAt,
    deliver: () => deliverAlerts(runtimes[0]),
    heard: () => receiver.requests.map(({ body }) => `${body.kind} ${body.details.minutes}`),
    history: () => store.read((db) => listAlerts(db, undefined, 10)),
    fail: () => vi.spyOn(store, 'write').mockRejectedValue(new StoreUnavailable('It is down.')),
  };
}

it('says when a killed database has been down for a minute, and once when it is back', async () => {
  const database = await startMysqlOrMariadb();
  onTestFinished(() => database.stop());
  const env = testEnv('sqlite', { DATABASE_URL: `${database.address}/clicks` });
  const { receiver, checkAt, deliver, heard, history } = await watching({ env, instances: 2 });

  await database.kill('SIGKILL');
  await checkAt(1, 1.9);
  expect(heard()).toEqual([]);
  await checkAt(2, 3);
  // Without the database, the instances cannot agree on one sender.
  expect(heard()).toEqual(['database_down 1', 'database_down 1']);
  expect(receiver.requests[0].raw).not.toContain(String(database.port));

  await database.start();
  await expect.poll(() => checkAt(8).then(history)).toHaveLength(3);
  await deliver();
  expect(heard().slice(2)).toEqual(['database_back 7']);
  expect((await history()).flatMap(({ deliveries }) => deliveries)).toMatchObject(Array(3).fill({ status: 'sent' }));
});

it('takes a database that hangs for one that is down, and does not pile up probes', async () => {
  const { store, checkAt, heard } = await watching({ probeTimeoutMs: 1000 });
  const write = vi.spyOn(store, 'write').mockReturnValue(new Promise(() => {}));
  await checkAt(1, 2);
  expect(heard()).toEqual(['database_down 1']);
  expect(write).toHaveBeenCalledOnce();
});

it('says nothing of a database whose every answer is late', async () => {
  const { store, checkAt, heard } = await watching({ probeTimeoutMs: 300 });
  const write = store.write.bind(store);
  let answer;
  vi.spyOn(store, 'write').mockImplementation(
    (work) => new Promise((resolve) => (answer = () => write(work).then(resolve))),
  );
  for (const minute of [1, 2]) {
    await checkAt(minute);
    await answer();
    await checkAt(minute + 0.5);
  }
  expect(heard()).toEqual([]);
});

it('tries a webhook again during the outage, after the pause that it asks for', async () => {
  const { receiver, checkAt, heard, fail } = await watching();
  receiver.answers.push({ status: 429, headers: { 'Retry-After': '120' } });
  fail();
  await checkAt(1, 2, 3);
  expect(heard()).toHaveLength(1);
  await checkAt(4, 60);
  expect(heard()).toHaveLength(2);
});

it.each([
  ['shorter than the rule asks', { enabled: true, minutes: 10 }],
  ['while the rule is off', { enabled: false, minutes: 1 }],
])('says nothing of outages %s', async (_, databaseDown) => {
  const { checkAt, heard, history, fail } = await watching({ rules: { databaseDown } });
  for (const start of [1, 11]) {
    const write = fail();
    await checkAt(start, start + 8);
    write.mockRestore();
    await checkAt(start + 9);
  }
  expect([heard(), await history()]).toEqual([[], []]);
});
