// Answers /c/{adId} and /i/{adId} from memory, beside the router: they are open to all, and must be quick.
import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { MAX_USER_AGENT_LENGTH } from '@/lib/click';
import { clientAddress } from '@/server/addresses';
import { StoreUnavailable } from '@/server/errors';
import type { Feature } from '@/server/feature';
import { isPrivate } from '@/server/input/clicks/visitors';
import { type LinkEvent, writeLinkRecord } from '@/server/input/link-record';
import { repeating, type Repeating, scaled } from '@/server/jobs/repeating';
import type { Runtime } from '@/server/runtime';
import { Hold } from './hold';
import { LinkLabels } from './labels';
import { LinkBook } from './link-book';
import { sinkFor } from './sinks';
import { Visitors } from './visitors';

const LINK = /^\/([ci])\/([^/?]*)\/?(?:\?(.*))?$/;
const REFRESH_MS = scaled(1000);
const PIXEL = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');
const ALWAYS = { 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff', 'X-Robots-Tag': 'noindex' };
const AS_PIXEL = {
  ...ALWAYS,
  'Content-Type': 'image/gif',
  'Content-Length': PIXEL.length,
  'Cross-Origin-Resource-Policy': 'cross-origin',
};

/** A visitor's language is not known, so each is in both. */
const REFUSALS = {
  unknown: [404, 'This link leads nowhere: its ad has no landing page.\n此链接无效：该广告没有落地页。'],
  method: [405, 'A tracking link takes GET or HEAD.\n跟踪链接只接受 GET 或 HEAD 请求。'],
  unloaded: [503, 'This link cannot be looked up just now. Try again soon.\n暂时无法查找此链接，请稍后再试。'],
  prefetch: [503, 'This link cannot be loaded ahead of a click.\n此链接不能在点击前预加载。'],
} as const;

interface Link {
  event: LinkEvent['event'];
  adId: string;
  search: string;
}

export class TrackingLinks implements Feature {
  readonly book: LinkBook;
  readonly hold: Hold;
  /** Values in links that were not believed, since this process started. */
  readonly ignored = { user: 0, label: 0 };
  private readonly visitors: Visitors;
  private readonly labels: LinkLabels;
  private readonly upkeep: Repeating[];
  private readonly warned = new Set<string>();

  constructor(private readonly runtime: Runtime) {
    this.book = new LinkBook(runtime);
    this.hold = new Hold(runtime, sinkFor(runtime));
    this.visitors = new Visitors(runtime.settings, (reason) => {
      this.ignored.user++;
      this.warnOnce(`A tracking link's user was ignored, because ${reason}. Its click counts under the visitor.`);
    });
    this.labels = new LinkLabels(this.book.labels, () => {
      this.ignored.label++;
      this.warnOnce('Tracking links brought too many new channels, campaigns or slots, so some are kept as "Other".');
    });
    // The heartbeat is what logs an outage.
    this.upkeep = [
      repeating(runtime, REFRESH_MS, () => this.book.refresh().catch(ignoreOutage)),
      repeating(runtime, REFRESH_MS, () => this.hold.reportDrops().catch(ignoreOutage)),
    ];
  }

  async prepare(): Promise<void> {
    await Promise.all([this.book.open(), this.hold.open()]);
  }

  start(): void {
    for (const task of this.upkeep) task.start();
  }

  async finish(): Promise<void> {
    // These may be waiting for a database that hangs, which must not keep what is held from being saved.
    const stopped = Promise.all(this.upkeep.map((task) => task.stop()));
    await Promise.all([this.hold.close(), this.book.close()]);
    await stopped;
  }

  takeRequest(request: IncomingMessage, response: ServerResponse): boolean {
    const [, kind, encodedId = '', search = ''] = LINK.exec(request.url ?? '') ?? [];
    if (!kind) return false;
    const link: Link = { event: kind === 'c' ? 'click' : 'impression', adId: decode(encodedId), search };
    const catchingUp = this.book.catchUp(link.adId);
    if (catchingUp) void catchingUp.then(() => this.answer(link, request, response));
    else this.answer(link, request, response);
    return true;
  }

  private answer(link: Link, request: IncomingMessage, response: ServerResponse): void {
    const { method, headers } = request;
    if (method !== 'GET' && method !== 'HEAD') return refuse(response, 'method', { Allow: 'GET, HEAD' });
    const landingUrl = this.book.landingUrlOf(link.adId);
    if (!landingUrl) return refuse(response, this.book.isLoaded ? 'unknown' : 'unloaded');
    const isAhead = isPrefetch(headers);
    // A browser would show this answer after the real click without asking again. When refused, it does ask again.
    if (isAhead && headers['sec-fetch-dest'] === 'document') return refuse(response, 'prefetch');
    const { clickId, newCookie } = method === 'GET' && !isAhead ? this.record(link, request) : {};
    if (link.event === 'impression') return void response.writeHead(200, AS_PIXEL).end(PIXEL);
    const redirect: OutgoingHttpHeaders = {
      ...ALWAYS,
      Location: withClickId(landingUrl, clickId),
      'Content-Length': 0,
    };
    if (newCookie) redirect['Set-Cookie'] = newCookie;
    response.writeHead(302, redirect).end();
  }

  private record({ event, adId, search }: Link, request: IncomingMessage): { clickId?: string; newCookie?: string } {
    const { headers } = request;
    const { ip, network } = this.addressOf(request);
    const query = new URLSearchParams(search);
    const visitor =
      event === 'click' ? this.visitors.identify({ adId, query, headers, network }, this.book.cookieKey) : null;
    const clickId = visitor ? randomUUID() : undefined;
    const record = writeLinkRecord({
      event,
      time: Date.now(),
      adId,
      userId: visitor?.user,
      clickId,
      ip,
      userAgent: headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH),
      channel: this.labels.read('channel', query, network),
      campaign: this.labels.read('campaign', query, network),
      slot: this.labels.read('slot', query, network),
    });
    this.hold.add(event, record);
    return { clickId, newCookie: visitor?.newCookie };
  }

  private addressOf({ socket, headers }: IncomingMessage): { ip: string | undefined; network: string } {
    const { TRUSTED_PROXIES } = this.runtime.settings;
    const forwardedFor = String(headers['x-forwarded-for'] ?? '');
    const address = clientAddress(socket.remoteAddress ?? '', forwardedFor, TRUSTED_PROXIES);
    if (!address) return { ip: undefined, network: 'unknown' };
    if (forwardedFor && TRUSTED_PROXIES.length === 0 && isPrivate(address.ip))
      this.warnOnce('Tracking links are behind a proxy, so all visitors have its address. Name it in TRUSTED_PROXIES.');
    return address;
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.runtime.log.warn(message);
    this.warned.add(message);
  }
}

function ignoreOutage(error: unknown): void {
  if (!(error instanceof StoreUnavailable)) throw error;
}

function decode(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return '';
  }
}

function isPrefetch(headers: IncomingHttpHeaders): boolean {
  const purpose = headers['sec-purpose'] ?? headers.purpose ?? headers['x-purpose'] ?? headers['x-moz'];
  return purpose !== undefined && /prefetch|prerender|preview/i.test(String(purpose));
}

/** The address keeps its own query as it is written, apart from a `click_id`, and its fragment. */
function withClickId(landingUrl: string, clickId: string | undefined): string {
  const url = new URL(landingUrl);
  if (clickId === undefined) return url.href;
  const own = url.search.slice(1).split('&');
  url.search = `?${[...own.filter((pair) => pair !== '' && !/^click_id(?:=|$)/.test(pair)), `click_id=${clickId}`].join('&')}`;
  return url.href;
}

function refuse(response: ServerResponse, cause: keyof typeof REFUSALS, headers: OutgoingHttpHeaders = {}): void {
  const [status, text] = REFUSALS[cause];
  response.writeHead(status, { ...ALWAYS, ...headers, 'Content-Type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}
