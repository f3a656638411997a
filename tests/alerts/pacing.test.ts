import { describe, expect, it, onTestFinished } from 'vitest';
import { MINUTE_MS } from '@/lib/days';
import { raiseAlerts } from '@/server/store/alerts/alerts';
import { addWebhook } from '@/server/store/alerts/webhooks';
import { MAIN_ENGINES, openRuntime, openServer, testEnv } from '@/tests/support/runtime';
import { deliverAlerts, startReceiver } from './receiver';

const NOW = Date.parse('2024-05-01T12:00:00Z');

/** Two instances, one webhook of each given kind at one address, and `alerts` alerts that wait for delivery. */
async function withBacklog(kinds, alerts, engine = 'sqlite') {
  const env = testEnv(engine);
  const instances = [await openRuntime(env), await openRuntime(env)];
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const spike = { kind: 'ad_spike', minutes: 5, adName: null, clicks: 9, usualClicks: 1 };
  await instances[0].store.write(async (db) => {
    for (const kind of kinds) {
      await addWebhook(db, { name: kind, kind, url: receiver.url, secret: null, language: 'en' }, 'admin');
    }
    const spikes = Array.from({ length: alerts }, (_, index) => ({ ...spike, adId: `a${index}` }));
    await raiseAlerts(db, spikes, NOW, 0);
  });
  /** Both instances deliver at each time. Resolves to the number of requests so far, after each. */
  async function sentAfter(...offsets) {
    const sent = [];
    for (const offset of offsets) {
      await Promise.all(instances.map((instance) => deliverAlerts(instance, () => NOW + offset)));
      sent.push(receiver.requests.length);
    }
    return sent;
  }
  return { receiver, sentAfter };
}

describe('pacing', () => {
  it.each(MAIN_ENGINES)(
    'keeps two instances under 20 DingTalk messages per minute, in order, on %s',
    async (engine) => {
      const { receiver, sentAfter } = await withBacklog(['dingtalk'], 3, engine);
      expect(await sentAfter(0, 3000, 4000, 7000, 8000)).toEqual([1, 1, 2, 2, 3]);
      expect(receiver.requests.map(({ body }) => /Ad (\w+)/.exec(body.text.content)[1])).toEqual(['a0', 'a1', 'a2']);
    },
  );

  it.each([
    ['wecom', 3000],
    ['slack', 1000],
    ['feishu', 600],
  ])('leaves more than the limit of %s, %i ms, between messages', async (kind, limitMs) => {
    const { sentAfter } = await withBacklog([kind], 3);
    expect(await sentAfter(0, limitMs, 2 * limitMs)).toEqual([1, 1, 2]);
  });

  it('is shared by two webhooks with one address', async () => {
    const { sentAfter } = await withBacklog(['wecom', 'wecom'], 1);
    expect(await sentAfter(0, 4000)).toEqual([1, 2]);
  });

  it('does not slow a generic webhook', async () => {
    const { sentAfter } = await withBacklog(['generic'], 5);
    expect(await sentAfter(0)).toEqual([5]);
  });
});

describe('a service that asks for a pause', () => {
  const retryAfter = (status, value) => ({ status, headers: { 'Retry-After': value } });

  it.each([
    ['slack', retryAfter(429, '120'), 2],
    ['slack', retryAfter(503, '120'), 2],
    ['slack', retryAfter(429, '99999999'), 60],
    ['slack', retryAfter(429, 'soon'), 1],
    ['dingtalk', { body: { errcode: 130101, errmsg: 'send too fast' } }, 10],
    ['wecom', { body: { errcode: 45009, errmsg: 'api freq out of limit' } }, 1],
    ['feishu', { body: { code: 11232, msg: 'frequency limited' } }, 1],
    ['feishu', { status: 400, body: { code: 9499, msg: 'too many request' } }, 1],
  ])('(%s, %j) gets no message of any alert for %i minutes', async (kind, answer, minutes) => {
    const { receiver, sentAfter } = await withBacklog([kind], 2);
    receiver.answers.push(answer);
    expect(await sentAfter(0, minutes * MINUTE_MS - 1, minutes * MINUTE_MS)).toEqual([1, 1, 2]);
    expect(receiver.requests[1].raw).toContain('Ad a0');
  });

  it('may name the time as a date', async () => {
    const { receiver, sentAfter } = await withBacklog(['slack'], 1);
    receiver.answers.push(retryAfter(429, new Date(Date.now() + 20 * MINUTE_MS).toUTCString()));
    expect(await sentAfter(0, 15 * MINUTE_MS, 20 * MINUTE_MS)).toEqual([1, 1, 2]);
  });

  it('gets no test message meanwhile, and the admin is told when to try again', async () => {
    const { call } = await openServer();
    const receiver = await startReceiver();
    onTestFinished(receiver.stop);
    receiver.answers.push(retryAfter(429, '600'));
    const post = async (path, body?) => (await call(`/api/v1/webhooks${path}`, { method: 'POST', body })).json();
    await post('', JSON.stringify({ name: 'Ops', kind: 'generic', url: receiver.url }));
    expect((await post('/1/test')).error).toContain('status 429');
    expect(await post('/1/test')).toEqual({ delivered: false, error: expect.stringMatching(/try again in \d{3} sec/) });
    expect(receiver.requests).toHaveLength(1);
  });
});
