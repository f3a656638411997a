import { describe, expect, it, onTestFinished } from 'vitest';
import { DEFAULT_ALERT_RULES } from '@/lib/schemas/alert-rules';
import { raiseAlerts } from '@/server/store/alerts/alerts';
import { lockAlertRules } from '@/server/store/alerts/rules';
import { spawnServer } from '@/tests/support/process';
import { click, count, ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { ADMIN_TOKEN } from '@/tests/support/store';
import { startReceiver } from './receiver';

async function ask(url, method, path, body?) {
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
  const response = await fetch(`${url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
  return { status: response.status, body: response.status === 204 ? null : await response.json() };
}

async function openReceiver() {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  return receiver;
}

describe.each(ENGINES)('the alerts API on %s', (engine) => {
  it('adds, tests, changes and removes a webhook, and shows and audits it without its secrets', async () => {
    const { url, runtime } = await openServer(testEnv(engine));
    const receiver = await openReceiver();
    const added = await ask(url, 'POST', '/webhooks', {
      name: '运维',
      kind: 'feishu',
      url: receiver.url,
      secret: 'hidden-key',
    });
    const shown = {
      id: 1,
      name: '运维',
      kind: 'feishu',
      language: 'en',
      host: new URL(receiver.url).host,
      signed: true,
      alertKinds: null,
    };
    expect(added.body).toEqual(shown);
    expect((await ask(url, 'GET', '/webhooks')).body).toEqual({ rows: [shown], next: null });

    await ask(url, 'PATCH', '/webhooks/1', { language: 'zh' });
    expect((await ask(url, 'POST', '/webhooks/1/test')).body).toEqual({ delivered: true, error: null });
    await ask(url, 'PATCH', '/webhooks/1', { secret: null });
    receiver.answers.push({ body: { code: 19021, msg: 'sign match fail' } });
    expect((await ask(url, 'POST', '/webhooks/1/test')).body).toEqual({
      delivered: false,
      error: expect.stringContaining('19021'),
    });
    expect(receiver.requests.map(({ body }) => 'sign' in body)).toEqual([true, false]);
    expect(receiver.requests[0].body.content.text).toContain('测试');

    expect((await ask(url, 'DELETE', '/webhooks/1')).status).toBe(204);
    expect((await ask(url, 'POST', '/webhooks/1/test')).status).toBe(404);
    const audit = await runtime.store.read((db) =>
      db.models.auditEntry.findMany({ where: { subject: '运维' }, orderBy: { id: 'asc' } }),
    );
    expect(audit.map(({ action }) => action)).toEqual([
      'webhook_add',
      'webhook_change',
      'webhook_change',
      'webhook_remove',
    ]);
    expect(audit.map(({ details }) => details).join()).not.toContain('hidden');
  });

  it('saves rules, and pages and exports alerts', async () => {
    const { url, runtime, call } = await openServer(testEnv(engine));
    expect((await ask(url, 'GET', '/alerts/rules')).body).toEqual(DEFAULT_ALERT_RULES);
    await ask(url, 'PUT', '/alerts/rules', { ...DEFAULT_ALERT_RULES, cooldownMinutes: 7 });
    expect((await ask(url, 'GET', '/alerts/rules')).body.cooldownMinutes).toBe(7);

    const spikes = ['a', 'b', '甲/1'].map((adId) => ({
      kind: 'ad_spike',
      minutes: 5,
      adId,
      adName: null,
      clicks: 9,
      usualClicks: 1,
    }));
    await runtime.store.write((db) => raiseAlerts(db, spikes, Date.now(), 0));
    const { body: first } = await ask(url, 'GET', '/alerts?limit=2');
    const { body: second } = await ask(url, 'GET', `/alerts?limit=2&cursor=${first.next}`);
    expect([...first.rows, ...second.rows].map(({ link }) => link)).toEqual(['/ads/%E7%94%B2%2F1', '/ads/b', '/ads/a']);
    expect(await (await call('/api/v1/alerts?format=csv&lang=zh')).text()).toContain('广告 b 点击激增');
  });
});

it('reads and takes the rules as release 1.0.0 wrote them, without the rule for the database', async () => {
  const { url, runtime } = await openServer();
  const { databaseDown, ...released } = { ...DEFAULT_ALERT_RULES, cooldownMinutes: 7 };
  await runtime.store.write(async (db) => {
    await lockAlertRules(db);
    await db.models.alertRules.update({ where: { id: 1 }, data: { rules: JSON.stringify(released) } });
  });
  expect((await ask(url, 'GET', '/alerts/rules')).body).toEqual({ ...released, databaseDown });
  const changed = { ...released, databaseDown: { enabled: false, minutes: 9 } };
  await ask(url, 'PUT', '/alerts/rules', changed);
  expect(await ask(url, 'PUT', '/alerts/rules', released)).toEqual({ status: 200, body: changed });
});

it('refuses a webhook or rules that cannot work, and names the cause', async () => {
  const { url } = await openServer();
  const { url: address } = await openReceiver();
  const refusals = [
    await ask(url, 'POST', '/webhooks', { name: 'a', kind: 'slack', url: 'no address' }),
    await ask(url, 'POST', '/webhooks', { name: 'a', kind: 'slack', url: address, secret: 'x' }),
    await ask(url, 'PUT', '/alerts/rules', { ...DEFAULT_ALERT_RULES, cooldownMinutes: 0 }),
  ];
  expect(refusals.map(({ status, body }) => `${status} ${body.detail}`)).toEqual([
    '400 url: must be an address that starts with https:// or http://',
    '400 A slack webhook is not signed; leave the secret out.',
    expect.stringMatching(/^400 cooldownMinutes: /),
  ]);
});

it('sends an alert by itself from a running server, and logs a failure without the address', async () => {
  const env = testEnv();
  const receiver = await openReceiver();
  receiver.answers.push({ status: 500 });
  const server = await spawnServer(env);
  onTestFinished(() => server.stop());
  await ask(server.url, 'POST', '/webhooks', { name: 'Ops', kind: 'slack', url: receiver.url });
  await count(
    await openRuntime(env),
    Array.from({ length: 600 }, () => click()),
  );
  await ask(server.url, 'POST', '/alerts/check');
  await expect.poll(() => server.output.stderr).toContain('An alert was not delivered');
  expect(receiver.requests[0].body.text).toContain('The invalid rate is 83.3%');
  expect(server.output.stderr).not.toContain('hidden-token');
});
