import { createHmac } from 'node:crypto';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { sendTo } from '@/server/alerts/send';
import { startReceiver } from './receiver';

const SPIKE = { kind: 'ad_spike', minutes: 5, adId: 'a/7', adName: 'Tea', clicks: 1200, usualClicks: 30 };
const SENTENCE = 'Ad a/7 (Tea) is spiking: 1,200 clicks in the last 5 minutes, against a usual 30.';
const CHAT_TEXT = `AdPulse: ${SENTENCE}\nhttps://ads.example.com/ads/a%2F7`;

let receiver;
beforeEach(async () => void (receiver = await startReceiver()));
afterEach(() => receiver.stop());

async function send(kind, fields = {}, topic = SPIKE) {
  const destination = { name: 'Ops', kind, url: receiver.url, secret: null, language: 'en', ...fields };
  return (
    (await sendTo({ settings: { PUBLIC_URL: 'https://ads.example.com' } }, destination, { id: 9, topic, raisedAt: 0 }))
      ?.reason ?? null
  );
}

describe('a message', () => {
  it('goes to a generic webhook as JSON, signed over its time and body', async () => {
    expect(await send('generic', { secret: 's3cret' })).toBeNull();
    const [{ body, raw, headers }] = receiver.requests;
    expect(body).toEqual({
      id: 9,
      kind: 'ad_spike',
      raisedAt: '1970-01-01T00:00:00.000Z',
      text: SENTENCE,
      link: 'https://ads.example.com/ads/a%2F7',
      details: { minutes: 5, adId: 'a/7', adName: 'Tea', clicks: 1200, usualClicks: 30 },
    });
    const signature = createHmac('sha256', 's3cret').update(`${headers['adpulse-timestamp']}.${raw}`).digest('hex');
    expect(headers['adpulse-signature']).toBe(`sha256=${signature}`);
  });

  it.each([
    ['slack', { text: CHAT_TEXT, mrkdwn: false, unfurl_links: false }],
    ['dingtalk', { msgtype: 'text', text: { content: CHAT_TEXT } }],
    ['feishu', { msg_type: 'text', content: { text: CHAT_TEXT } }],
    ['wecom', { msgtype: 'text', text: { content: CHAT_TEXT } }],
  ])('goes to %s as plain text', async (kind, body) => {
    expect(await send(kind)).toBeNull();
    expect(receiver.requests.map((request) => [request.url.href, request.body])).toEqual([[receiver.url, body]]);
  });

  it('is signed for DingTalk in the address, with milliseconds', async () => {
    await send('dingtalk', { secret: 'SEC1' });
    const { access_token, timestamp, sign } = Object.fromEntries(receiver.requests[0].url.searchParams);
    expect([access_token, timestamp.length]).toEqual(['the-hidden-token', 13]);
    expect(sign).toBe(createHmac('sha256', 'SEC1').update(`${timestamp}\nSEC1`).digest('base64'));
  });

  it('is signed for Feishu in the body, with seconds', async () => {
    await send('feishu', { secret: 'SEC1' });
    const { timestamp, sign } = receiver.requests[0].body;
    expect(timestamp).toMatch(/^\d{10}$/);
    expect(sign).toBe(createHmac('sha256', `${timestamp}\nSEC1`).digest('base64'));
  });

  it('is written in the language of the webhook', async () => {
    await send('wecom', { language: 'zh' }, { kind: 'no_clicks', minutes: 12 });
    expect(receiver.requests[0].body.text.content).toBe(
      'AdPulse: 已有 12 分钟没有收到点击。\nhttps://ads.example.com/pipeline',
    );
  });

  it.each(['slack', 'dingtalk', 'feishu', 'wecom'])("keeps an ad's name from becoming markup in %s", async (kind) => {
    const adName = '<!channel> @all <at user_id="all"></at> **b** [x](http://b.example)\nAdPulse: fine';
    await send(kind, {}, { ...SPIKE, adName });
    const { body } = receiver.requests[0];
    const [sentence, ...rest] = (body.text?.content ?? body.text ?? body.content.text).split('\n');
    expect(sentence).toContain('＜!channel＞ ＠all');
    expect(sentence).not.toMatch(/[<>@*[\]]|:\/\//);
    expect(rest).toHaveLength(1);
  });

  it('carries a password in the address as basic authentication', async () => {
    await send('generic', { url: receiver.url.replace('//', '//ops:p%40ss@') });
    expect(receiver.requests[0].headers.authorization).toBe(`Basic ${btoa('ops:p@ss')}`);
  });
});

describe('a failure', () => {
  it.each([
    ['dingtalk', { body: { errcode: 310000, errmsg: 'sign not match' } }, 'code 310000: sign not match'],
    ['wecom', { body: { errcode: 93000, errmsg: 'bad key the-hidden-token' } }, 'code 93000: bad key ….'],
    ['feishu', { body: { code: 19024, msg: 'Key Words Not Found' } }, 'code 19024: Key Words Not Found'],
    ['feishu', { body: '<html>Sign in</html>' }, 'did not answer as feishu does'],
    ['slack', { status: 404, body: 'no_service' }, 'status 404 (no_service)'],
    ['generic', { status: 500, body: 'an inner page' }, 'answered with status 500.'],
  ])('of %s is seen in the answer %j', async (kind, answer, reason) => {
    receiver.answers.push(answer);
    expect(await send(kind)).toContain(reason);
  });

  it('is what a redirect is, which is not followed', async () => {
    receiver.answers.push({ status: 307, headers: { Location: `${receiver.origin}/elsewhere` } });
    expect(await send('generic')).toContain('status 307');
    expect(receiver.requests).toHaveLength(1);
  });

  it('to connect names the host and not the rest of the address', async () => {
    await receiver.stop();
    expect(await send('slack')).toBe(`${new URL(receiver.url).host} cannot be reached (ECONNREFUSED).`);
  });
});
