import { unescape } from 'node:querystring';
import { explainingPage } from '@/lib/alerts';
import { HOUR_MS } from '@/lib/days';
import type { Runtime } from '@/server/runtime';
import type { Destination as AnyDestination } from '@/server/store/alerts/webhooks';
import { type HttpKind, type Message, SERVICES } from './services';
import { describeTopic } from './wording';

const SEND_TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 16_384;
const MAX_REASON_LENGTH = 200;
/** A mistaken header must not silence a webhook for days. */
const MAX_PAUSE_MS = HOUR_MS;

type Destination = AnyDestination & { kind: HttpKind };

export interface SendFailure {
  /** A sentence that holds no secret. */
  reason: string;
  /** How long the service wants no messages. Zero when it did not say. */
  pauseMs: number;
}

/** Sends one message. Resolves to null once the service has accepted it. */
export async function sendTo(
  runtime: Pick<Runtime, 'settings' | 'store'>,
  destination: AnyDestination,
  about: Pick<Message, 'id' | 'topic' | 'raisedAt'>,
): Promise<SendFailure | null> {
  const publicUrl = runtime.settings.PUBLIC_URL;
  const page = about.topic.kind === 'test' ? '/admin/alerts' : explainingPage(about.topic);
  const link = publicUrl ? new URL(page, publicUrl).href : null;
  const message = { ...about, link, text: describeTopic(about.topic, destination.language) };
  const { kind } = destination;
  if (kind !== 'email') return sendOverHttp({ ...destination, kind }, message);
  const reason = await (await import('./email')).sendEmail(runtime, destination, message);
  return reason === null ? null : { reason, pauseMs: 0 };
}

async function sendOverHttp(destination: Destination, message: Message): Promise<SendFailure | null> {
  const { host } = new URL(destination.url);
  try {
    const response = await post(destination, message);
    const answer = await readStart(response);
    const refusal = findRefusal(destination, response.status, answer);
    return refusal === null
      ? null
      : { reason: `${host} ${refusal}.`, pauseMs: findPause(destination, response, answer) };
  } catch (error) {
    // The error's own message may quote the address.
    const { name, cause } = error as Error & { cause?: { code?: string } };
    const problem =
      name === 'TimeoutError'
        ? `did not answer within ${SEND_TIMEOUT_MS / 1000} seconds`
        : `cannot be reached (${cause?.code ?? 'the request failed'})`;
    return { reason: `${host} ${problem}.`, pauseMs: 0 };
  }
}

function post({ kind, url: address, secret }: Destination, message: Message): Promise<Response> {
  const { body, headers = {}, query = {} } = SERVICES[kind].request(message, secret, Date.now());
  const url = new URL(address);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  // fetch refuses an address with a password in it.
  if (url.username || url.password) {
    headers.Authorization = `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`;
    url.username = url.password = '';
  }
  return fetch(url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json; charset=utf-8', 'User-Agent': 'AdPulse', ...headers },
    body,
    // A message goes only where an admin said.
    redirect: 'manual',
    signal: AbortSignal.timeout(SEND_TIMEOUT_MS),
  });
}

async function readStart({ body }: Response): Promise<string> {
  let start = Buffer.alloc(0);
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    start = Buffer.concat([start, chunk]);
    if (start.length >= MAX_ANSWER_BYTES) break;
  }
  return start.toString();
}

/** Only a service's own error words are passed on, never a page that the address happens to serve. */
function findRefusal(destination: Destination, status: number, answer: string): string | null {
  const { verdict } = SERVICES[destination.kind];
  const fields = verdict ? parseObject(answer) : {};
  const code = verdict && fields[verdict.code];
  if (verdict && typeof code === 'number' && code !== 0) {
    return `refused the message with code ${code}: ${withoutSecrets(String(fields[verdict.reason]), destination)}`;
  }
  if (status >= 300) {
    const slackWord = destination.kind === 'slack' && /^[a-z_]{1,64}$/.test(answer);
    return `answered with status ${status}${slackWord ? ` (${answer})` : ''}`;
  }
  return verdict && code !== 0
    ? `did not answer as ${destination.kind} does; check the webhook's kind and address`
    : null;
}

function findPause({ kind }: Destination, { status, headers }: Response, answer: string): number {
  // The header is a number of seconds or a date.
  const retryAfter = headers.get('Retry-After') ?? '';
  const askedMs = /^\d+(\.\d+)?$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  if (askedMs >= 0) return Math.min(Math.ceil(askedMs), MAX_PAUSE_MS);
  const { limit, verdict } = SERVICES[kind];
  const fields = parseObject(answer);
  const isTooFast =
    verdict &&
    (limit.codes?.includes(fields[verdict.code] as number) || limit.reason?.test(String(fields[verdict.reason])));
  return status === 429 || isTooFast ? limit.pauseMs : 0;
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function withoutSecrets(reason: string, { url, secret }: Destination): string {
  const { pathname, searchParams } = new URL(url);
  const secrets = [secret, pathname.split('/').at(-1), ...searchParams.values()].filter(
    (part) => part && part.length > 5,
  );
  const cleaned = secrets.reduce<string>((text, part) => text.replaceAll(part!, '…'), reason);
  return Array.from(cleaned).slice(0, MAX_REASON_LENGTH).join('');
}
