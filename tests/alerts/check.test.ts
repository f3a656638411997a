import { describe, expect, it, onTestFinished } from 'vitest';
import { HOUR_MS, MINUTE_MS } from '@/lib/days';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { checkAlerts } from '@/server/alerts/check';
import { listAlerts } from '@/server/store/alerts/alerts';
import { takeLease } from '@/server/store/jobs/leases';
import { saveAlertRules } from '@/server/store/alerts/rules';
import { addWebhook } from '@/server/store/alerts/webhooks';
import { recordLag } from '@/server/store/monitor/lag-history';
import { click, count, ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { deliverAlerts, startReceiver } from './receiver';

const NOW = Date.parse('2024-05-01T12:00:50Z');

const crowd = (size, ad, minutesAgo = 0) =>
  Array.from({ length: size }, (_, user) => click({ time: NOW - minutesAgo * MINUTE_MS, user: `u${user}`, ad }));
const bot = (size) => Array.from({ length: size }, () => click({ time: NOW, user: 'bot' }));
const stored = ({ store }) => store.read((db) => listAlerts(db, undefined, 100));
const setRules = ({ store }, rules) =>
  store.write((db) => saveAlertRules(db, { ...DEFAULT_ALERT_RULES, ...rules }, 'a'));

async function found(runtime, now = NOW) {
  await checkAlerts(runtime, now);
  return (await stored(runtime)).map(({ finding }) => finding).reverse();
}

describe.each(ENGINES)('alert rules on %s', (engine) => {
  it('raise an invalid rate only once it is over the threshold, with enough clicks', async () => {
    const runtime = await openRuntime(testEnv(engine));
    await count(runtime, bot(200));
    expect(await found(runtime)).toEqual([]);
    await count(runtime, crowd(300, 'a1'));
    expect(await found(runtime)).toEqual([]);
    await count(runtime, bot(1));
    expect(await found(runtime, NOW + 6 * MINUTE_MS)).toEqual([]);
    expect(await found(runtime)).toEqual([{ kind: 'invalid_rate', minutes: 5, clicks: 501, filtered: 101 }]);
  });

  it('raise a spike for an ad far above its own last hour, and not for a busy ad or a new store', async () => {
    const runtime = await openRuntime(testEnv(engine));
    await count(runtime, [...crowd(600, 'steady'), ...crowd(600, 'surging'), ...crowd(499, 'small')]);
    expect(await found(runtime)).toEqual([]);
    await count(runtime, [...crowd(600, 'steady', 24), ...crowd(40, 'surging', 24)]);
    expect(await found(runtime)).toEqual([
      { kind: 'ad_spike', minutes: 5, adId: 'surging', adName: null, clicks: 600, usualClicks: 10 },
    ]);
  });

  it('raise silence from the last arrival, again only after the cool-down', async () => {
    const runtime = await openRuntime(testEnv(engine));
    await count(runtime, crowd(1, 'a1'));
    const arrived = Date.now();
    expect(await found(runtime, arrived + HOUR_MS)).toEqual([]);
    await setRules(runtime, { noClicks: { enabled: true, minutes: 10 } });
    const raised = [];
    for (const minutes of [5, 10, 39, 40]) raised.push(await checkAlerts(runtime, arrived + minutes * MINUTE_MS));
    expect(raised).toEqual([0, 1, 0, 1]);
  });

  it('raise silence in a store that never had a click', async () => {
    const runtime = await openRuntime(testEnv(engine));
    await setRules(runtime, { noClicks: { enabled: true, minutes: 10 } });
    expect(await found(runtime, Date.now())).toEqual([]);
    expect(await found(runtime, Date.now() + 10 * MINUTE_MS)).toMatchObject([{ kind: 'no_clicks' }]);
  });

  it('raise lag that keeps growing, and not lag that is high, saws, falls or has just jumped', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const shapes = [
      () => 9e6,
      (i) => (i % 3) * 50_000,
      (i) => 9e6 - i * 9000,
      (i) => (i > 24 ? 9e6 : 0),
      (i) => i * 2000,
    ];
    const raised = [];
    for (const [round, lagAt] of shapes.entries()) {
      const now = NOW + round * HOUR_MS;
      await runtime.store.write(async (db) => {
        for (let i = 0; i <= 30; i++) await recordLag(db, now - (30 - i) * 10_000, { 't/0': lagAt(i) });
      });
      raised.push(await checkAlerts(runtime, now));
    }
    expect(raised).toEqual([0, 0, 0, 0, 1]);
    expect((await stored(runtime))[0].finding).toEqual({ kind: 'lag_growing', minutes: 5, lagBefore: 0, lag: 60_000 });
  });
});

describe.each(ENGINES)('delivery on %s', (engine) => {
  async function alarmed() {
    const env = testEnv(engine);
    const runtime = await openRuntime(env);
    const receiver = await startReceiver();
    onTestFinished(receiver.stop);
    const webhook = { name: 'Ops', kind: 'generic', url: receiver.url, secret: null, language: 'en' };
    await runtime.store.write((db) => addWebhook(db, webhook, 'admin'));
    await count(runtime, bot(600));
    return {
      env,
      runtime,
      receiver,
      deliveries: async () => (await stored(runtime)).flatMap((alert) => alert.deliveries),
    };
  }

  it('happens once when three instances find the same thing together', async () => {
    const { env, runtime, receiver, deliveries } = await alarmed();
    const instances = [runtime, await openRuntime(env), await openRuntime(env)];
    expect((await Promise.all(instances.map((instance) => checkAlerts(instance, NOW)))).sort()).toEqual([0, 0, 1]);
    await Promise.all(instances.map((instance) => deliverAlerts(instance, () => NOW)));
    await deliverAlerts(runtime, () => NOW + HOUR_MS);
    expect(receiver.requests).toHaveLength(1);
    expect(await deliveries()).toEqual([{ webhook: 'Ops', status: 'sent', attempts: 1, error: null }]);
  });

  it('is tried again after a wait, with the same id', async () => {
    const { runtime, receiver, deliveries } = await alarmed();
    receiver.answers.push({ status: 503 });
    await checkAlerts(runtime, NOW);
    for (const wait of [0, 4000]) await deliverAlerts(runtime, () => NOW + wait);
    expect(await deliveries()).toMatchObject([
      { status: 'pending', attempts: 1, error: expect.stringContaining('503') },
    ]);
    await deliverAlerts(runtime, () => NOW + 5000);
    expect(await deliveries()).toMatchObject([{ status: 'sent', attempts: 2, error: null }]);
    expect(receiver.requests.map(({ body }) => body.id)).toEqual([1, 1]);
  });

  it('is given up after seven attempts', async () => {
    const { runtime, receiver, deliveries } = await alarmed();
    receiver.answers.push(...Array(9).fill({ status: 500 }));
    await checkAlerts(runtime, NOW);
    for (let hour = 0; hour < 9; hour++) await deliverAlerts(runtime, () => NOW + hour * HOUR_MS);
    expect(receiver.requests).toHaveLength(7);
    expect(await deliveries()).toMatchObject([{ status: 'failed', attempts: 7 }]);
  });

  it('is taken over from an instance that claimed it and died', async () => {
    const { runtime, receiver } = await alarmed();
    await checkAlerts(runtime, NOW);
    await runtime.store.write((db) => takeLease(db, { kind: 'alert delivery', id: '1', holder: 'the dead one' }));
    await deliverAlerts(runtime, () => NOW);
    expect(receiver.requests).toHaveLength(0);
    await runtime.store.write((db) => db.models.jobLease.updateMany({ data: { renewedAt: Date.now() - MINUTE_MS } }));
    await deliverAlerts(runtime, () => NOW);
    expect(receiver.requests).toHaveLength(1);
  });
});
