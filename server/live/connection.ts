import { z } from 'zod';
import { mayUse, scopeOf } from '@/lib/access';
import { MAX_SUBSCRIPTIONS } from '@/lib/live-protocol';
import { forbidden, type Gate } from '@/server/access/gate';
import { AppError, StoreUnavailable } from '@/server/errors';
import { type ClientSocket, Backpressure } from './backpressure';
import type { Rooms } from './rooms';
import { Subscription } from './subscription';
import type { View } from './view';

const IDENTIFY_RETRY_MS = 2000;

const idSchema = z.object({ id: z.int() });
const subscribeSchema = idSchema.extend({ view: z.string().max(64), params: z.unknown().optional() });

export interface ConnectionContext {
  gate: Gate;
  rooms: Rooms;
  views: Map<string, View>;
}

/** Holds one socket's subscriptions, and checks that the caller may see each view. */
export class Connection {
  private readonly subscriptions = new Map<number, Subscription>();
  private readonly backpressure: Backpressure;
  private retryTimer: NodeJS.Timeout | undefined;
  private lastCaller: string | undefined;
  /** The advertiser as whom the caller first watched a view, or null for none. */
  private advertiser: string | null | undefined;

  constructor(
    private readonly socket: ClientSocket,
    private readonly context: ConnectionContext,
  ) {
    this.backpressure = new Backpressure(socket, () => {
      for (const subscription of this.subscriptions.values()) if (subscription.needsSnapshot) subscription.resync();
    });
    socket.on('subscribe', (message) => this.subscribe(message));
    socket.on('unsubscribe', (message) => this.end(idSchema.safeParse(message).data?.id));
    socket.on('disconnect', () => this.close());
    void this.noteCaller();
  }

  /** Identifies the caller again, and ends the subscriptions that they may no longer have. */
  recheck(): void {
    void this.noteCaller();
    for (const subscription of this.subscriptions.values()) void this.authorizeAndJoin(subscription);
  }

  close(): void {
    clearTimeout(this.retryTimer);
    for (const id of this.subscriptions.keys()) this.end(id);
  }

  private async noteCaller(): Promise<void> {
    const caller = await this.context.gate.identify(this.socket.request).catch((error: unknown) => error);
    if (caller instanceof StoreUnavailable) return;
    const described = caller instanceof Error ? '' : JSON.stringify(caller);
    if ((this.lastCaller ?? described) !== described) this.socket.emit('session');
    this.lastCaller = described;
  }

  private subscribe(message: unknown): void {
    const id = idSchema.safeParse(message).data?.id;
    const replaced = id === undefined ? undefined : this.subscriptions.get(id);
    try {
      const subscription = this.parse(message);
      if (!replaced && this.subscriptions.size >= MAX_SUBSCRIPTIONS) {
        throw new AppError('too_many_subscriptions', `A socket may watch ${MAX_SUBSCRIPTIONS} views; end one first.`);
      }
      this.subscriptions.set(subscription.id, subscription);
      // The old subscription leaves only after the new one has joined, so the room stays open and is not loaded again.
      void this.authorizeAndJoin(subscription).finally(() => replaced?.leave());
    } catch (error) {
      this.refuse(id, error);
    }
  }

  private parse(message: unknown): Subscription {
    const { id, view: name, params } = validate(subscribeSchema, message);
    const view = this.context.views.get(name);
    if (!view) throw new AppError('unknown_view', `There is no view named "${name}".`);
    return new Subscription(id, view, validate(view.params, params ?? {}), this.socket, this.backpressure);
  }

  private async authorizeAndJoin(subscription: Subscription): Promise<void> {
    const { id, view } = subscription;
    const isCurrent = (): boolean => this.subscriptions.get(id) === subscription;
    try {
      const { gate, rooms } = this.context;
      const caller = await gate.identify(this.socket.request);
      if (!mayUse(caller, view)) {
        throw caller.name === null ? new AppError('not_signed_in', 'Sign in to see this.') : forbidden(view);
      }
      if (this.advertiser === undefined) this.advertiser = caller.advertiser;
      // Otherwise the figures of one advertiser would turn into those of all, or of another, under the same heading.
      if (this.advertiser !== caller.advertiser) {
        throw new AppError(
          caller.name === null ? 'not_signed_in' : 'forbidden',
          'Your access has changed; connect again.',
        );
      }
      if (isCurrent()) subscription.join(rooms, scopeOf(caller), gate.clientOf(this.socket.request, caller));
    } catch (error) {
      if (!isCurrent()) return;
      if (!(error instanceof StoreUnavailable)) return this.refuse(id, error);
      subscription.leave();
      if (!this.backpressure.congested) {
        this.socket.emit('problem', { id, code: error.code, message: error.message, retrying: true });
      }
      clearTimeout(this.retryTimer);
      this.retryTimer = setTimeout(() => this.recheck(), IDENTIFY_RETRY_MS);
    }
  }

  private refuse(id: number | undefined, error: unknown): void {
    this.end(id);
    const { code, message } =
      error instanceof AppError ? error : { code: 'internal_error', message: 'The subscription failed.' };
    this.socket.emit('problem', { id: id ?? null, code, message, retrying: false });
  }

  private end(id: number | undefined): void {
    if (id === undefined) return;
    this.subscriptions.get(id)?.leave();
    this.subscriptions.delete(id);
  }
}

function validate<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw new AppError('bad_request', path.length > 0 ? `${path.join('.')}: ${message}` : message);
}
