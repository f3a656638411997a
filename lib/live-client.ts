import type { Socket } from 'socket.io-client';
import { applyPatch } from './live-patch';
import type { ClientEvents, Delta, Problem, ServerEvents, Subscribe } from './live-protocol';

export type LiveSocket = Socket<ServerEvents, ClientEvents>;

export interface Watcher<Data> {
  /** The view's whole data, after each snapshot and delta. It also means that an earlier problem is over. */
  onData(data: Data): void;
  onProblem?(problem: Problem): void;
}

interface Subscription {
  request: Subscribe;
  watcher: Watcher<unknown>;
  /** Absent while a snapshot is awaited. */
  state?: { channel: string; seq: number; data: unknown };
}

/** The client's half of the protocol: applies deltas, and asks for a snapshot after a gap or a reconnect. */
export class LiveClient {
  private readonly subscriptions = new Map<number, Subscription>();
  private lastId = 0;

  constructor(private readonly socket: LiveSocket) {
    socket.on('connect', () => this.subscriptions.forEach((subscription) => this.request(subscription)));
    socket.on('snapshot', ({ id, ...state }) => {
      const subscription = this.subscriptions.get(id);
      if (!subscription) return;
      subscription.state = state;
      subscription.watcher.onData(state.data);
    });
    socket.on('delta', (delta) => this.subscriptions.forEach((subscription) => this.advance(subscription, delta)));
    socket.on('problem', (problem) => {
      if (problem.id !== null) this.subscriptions.get(problem.id)?.watcher.onProblem?.(problem);
    });
  }

  /** Returns the function that stops watching. */
  watch<Data>(view: string, params: object, watcher: Watcher<Data>): () => void {
    const id = ++this.lastId;
    const subscription = { request: { id, view, params }, watcher };
    this.subscriptions.set(id, subscription);
    this.request(subscription);
    return () => {
      if (this.subscriptions.delete(id) && this.socket.connected) this.socket.emit('unsubscribe', { id });
    };
  }

  private request(subscription: Subscription): void {
    subscription.state = undefined;
    if (this.socket.connected) this.socket.emit('subscribe', subscription.request);
  }

  private advance(subscription: Subscription, { channel, seq, patch }: Delta): void {
    const { state } = subscription;
    if (state?.channel !== channel) return;
    if (seq !== state.seq + 1) return this.request(subscription);
    subscription.state = { channel, seq, data: applyPatch(state.data, patch) };
    subscription.watcher.onData(subscription.state.data);
  }
}
