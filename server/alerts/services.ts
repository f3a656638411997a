// How each kind of webhook wants a message, and how it says that it took it. Chat messages are plain text.
import { createHmac } from 'node:crypto';
import type { WebhookKind } from '@/lib/alerts';
import { MINUTE_MS } from '@/lib/days';
import type { Topic } from './wording';

export interface Message {
  /** The same in every attempt, so that a receiver can drop a repeat. Null for a test and an outage. */
  id: number | null;
  topic: Topic;
  raisedAt: number;
  text: string;
  /** Null when the server's public address is not known. */
  link: string | null;
}

interface WebhookRequest {
  body: string;
  headers?: Record<string, string>;
  query?: Record<string, string>;
}

interface RateLimit {
  /** The least time between two messages to one address: the service's documented limit, with a margin. */
  gapMs: number;
  /** The error codes that say, as status 429 does, that messages came too fast. */
  codes?: number[];
  /** The words that say so, for a code that has other meanings too. */
  reason?: RegExp;
  /** The pause after such an answer, unless it has a Retry-After header. */
  pauseMs: number;
}

interface Service {
  limit: RateLimit;
  request(message: Message, secret: string | null, now: number): WebhookRequest;
  /** For a service that answers 200 even when it refuses: the fields of its JSON answer that tell. */
  verdict?: { code: string; reason: string };
}

const hmac = (key: string, text: string, encoding: 'hex' | 'base64'): string =>
  createHmac('sha256', key).update(text).digest(encoding);

/**
 * Anyone who can send a click chooses an ad's id. Each service has its own marks for mentions, links and markup, and
 * not all have a way to escape them, so they are swapped for their full-width forms.
 */
function escapeMarkup(text: string): string {
  const widen = (mark: string): string => String.fromCharCode(mark.charCodeAt(0) + 0xfee0);
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, ' ').replace(/[<>@&*`~[\]]|:(?=\/\/)/g, widen);
}

/** Starts with the product's name, which a robot that is guarded by a keyword can be set to. */
function chatText({ text, link }: Message): string {
  return `AdPulse: ${escapeMarkup(text)}${link ? `\n${link}` : ''}`;
}

const textMessage = (message: Message): string =>
  JSON.stringify({ msgtype: 'text', text: { content: chatText(message) } });

export type HttpKind = Exclude<WebhookKind, 'email'>;

export const gapOf = (kind: WebhookKind): number => (kind === 'email' ? 0 : SERVICES[kind].limit.gapMs);

export const SERVICES: Record<HttpKind, Service> = {
  generic: {
    limit: { gapMs: 0, pauseMs: MINUTE_MS },
    request({ id, topic: { kind, ...details }, raisedAt, text, link }, secret, now) {
      const body = JSON.stringify({ id, kind, raisedAt: new Date(raisedAt).toISOString(), text, link, details });
      if (!secret) return { body };
      const timestamp = String(Math.floor(now / 1000));
      const signature = `sha256=${hmac(secret, `${timestamp}.${body}`, 'hex')}`;
      return { body, headers: { 'AdPulse-Timestamp': timestamp, 'AdPulse-Signature': signature } };
    },
  },
  slack: {
    // One message per second.
    limit: { gapMs: 1200, pauseMs: MINUTE_MS },
    request: (message) => ({ body: JSON.stringify({ text: chatText(message), mrkdwn: false, unfurl_links: false }) }),
  },
  dingtalk: {
    // 20 messages per minute. A robot that sends more is refused for 10 minutes.
    limit: { gapMs: 3500, codes: [130101, 410100], pauseMs: 10 * MINUTE_MS },
    request: (message, secret, now) => ({
      body: textMessage(message),
      query: secret ? { timestamp: String(now), sign: hmac(secret, `${now}\n${secret}`, 'base64') } : undefined,
    }),
    verdict: { code: 'errcode', reason: 'errmsg' },
  },
  feishu: {
    // 100 messages per minute. The code 9499 comes with this reason, and also for a malformed message.
    limit: { gapMs: 700, codes: [11232], reason: /too many request/i, pauseMs: MINUTE_MS },
    request(message, secret, now) {
      const timestamp = String(Math.floor(now / 1000));
      // Unlike DingTalk, Feishu takes this text as the key, and signs nothing.
      const signature = secret && { timestamp, sign: hmac(`${timestamp}\n${secret}`, '', 'base64') };
      return { body: JSON.stringify({ ...(signature || {}), msg_type: 'text', content: { text: chatText(message) } }) };
    },
    verdict: { code: 'code', reason: 'msg' },
  },
  wecom: {
    // 20 messages per minute.
    limit: { gapMs: 3500, codes: [45009], pauseMs: MINUTE_MS },
    request: (message) => ({ body: textMessage(message) }),
    verdict: { code: 'errcode', reason: 'errmsg' },
  },
};
