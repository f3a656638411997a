import { io } from 'socket.io-client';
import { mutate } from 'swr';
import { type Loadable, Problem } from '@/components/hooks/request';
import { SESSION_PATH } from '@/components/hooks/use-session';
import { LiveClient, type LiveSocket } from '@/lib/live-client';
import { LIVE_PROTOCOL } from '@/lib/live-protocol';

/** Deltas arrive up to twenty times per second, which is more than anybody can read. */
const PAINT_MS = 100;
const RETRY_MS = 3000;

export const NOTHING_YET: Loadable<never> = { data: undefined };

export interface Link {
  state: 'connecting' | 'connected' | 'lost';
  paused: boolean;
}

export const FIRST_LINK: Link = { state: 'connecting', paused: false };

/** One view with one set of params, shared by all the components that show it. */
interface Feed {
  latest: Loadable<unknown>;
  shown: Loadable<unknown>;
  users: number;
  stop(): void;
}

/** The tab's one socket, and what pages are showing of it. It is the store behind `useLive`. */
class Connection {
  link = FIRST_LINK;
  private readonly feeds = new Map<string, Feed>();
  private readonly listeners = new Set<() => void>();
  private client: LiveClient | undefined;
  private paintTimer: ReturnType<typeof setTimeout> | undefined;
  private paintedAt = -Infinity;

  readonly listen = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  read(key: string): Loadable<unknown> {
    return this.feeds.get(key)?.shown ?? NOTHING_YET;
  }

  /** `key` is from `feedKey`. Returns the function that stops watching. */
  watch(key: string): () => void {
    const feed = this.feeds.get(key) ?? this.open(key);
    feed.users++;
    return () => {
      if (--feed.users > 0) return;
      feed.stop();
      this.feeds.delete(key);
    };
  }

  /** Deltas are still applied while paused, so resuming shows the present at once. */
  setPaused(paused: boolean): void {
    this.link = { ...this.link, paused };
    this.paint();
  }

  private open(key: string): Feed {
    const [view, params] = JSON.parse(key) as [string, object];
    this.client ??= this.connect();
    const update = (latest: Loadable<unknown>): void => {
      feed.latest = latest;
      if (feed.shown.data === undefined || latest.data === undefined) this.paint();
      else this.paintSoon();
    };
    const stop = this.client.watch(view, params, {
      onData: (data) => update({ data }),
      // The last figures stay on screen during an outage, but are removed after a refusal.
      onProblem: ({ code, message, retrying }) =>
        update({ data: retrying ? feed.latest.data : undefined, error: new Problem(code, message) }),
    });
    const feed: Feed = { latest: NOTHING_YET, shown: NOTHING_YET, users: 0, stop };
    this.feeds.set(key, feed);
    return feed;
  }

  private connect(): LiveClient {
    const socket: LiveSocket = io({
      auth: { protocol: LIVE_PROTOCOL },
      transports: ['websocket', 'polling'],
      tryAllTransports: true,
      reconnectionDelay: 500,
      reconnectionDelayMax: RETRY_MS,
    });
    const become = (state: Link['state']): void => {
      this.link = { ...this.link, state };
      this.paint();
      // Socket.IO gives up when it was the server that ended or refused the connection.
      if (!socket.active) setTimeout(() => socket.connect(), RETRY_MS);
    };
    const askWhoIsCalling = (): void => void mutate(SESSION_PATH);
    socket.on('session', askWhoIsCalling);
    socket.on('connect', () => {
      become('connected');
      // The account may have changed while there was no connection.
      askWhoIsCalling();
    });
    socket.on('disconnect', () => become('lost'));
    socket.on('connect_error', () => become('lost'));
    return new LiveClient(socket);
  }

  private paintSoon(): void {
    this.paintTimer ??= setTimeout(() => this.paint(), this.paintedAt + PAINT_MS - performance.now());
  }

  private paint(): void {
    clearTimeout(this.paintTimer);
    this.paintTimer = undefined;
    this.paintedAt = performance.now();
    for (const [key, feed] of this.feeds) {
      const held = this.link.paused && key !== STATUS_KEY;
      if (!held || feed.shown.data === undefined || feed.latest.data === undefined) feed.shown = feed.latest;
    }
    this.listeners.forEach((listener) => listener());
  }
}

export function feedKey(view: string, params: object): string {
  return JSON.stringify([view, params]);
}

export const STATUS_KEY = feedKey('status', {});

export const connection = new Connection();
