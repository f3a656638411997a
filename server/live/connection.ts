import { z } from 'zod';
import { mayAccess } from '@/lib/access';
import { MAX_SUBSCRIPTIONS } from '@/lib/live-protocol';
import type { Gate } from '@/server/access/gate';
import { AppError, StoreUnavailable } from '@/server/errors';
import { type ClientSocket, Outbox } from './outbox';
import type { Rooms } from './rooms';
import { Subscription } from './subscription';
import type { View } from './view';

const IDENTIFY_RETRY_MS = 2000;

const named = z.object({ id: z.int() });
const request = named.extend({ view: z.string().max(64), params: z.unknown().optional() });

export interface ConnectionContext {
  gate: Gate;
  rooms: Rooms;
  views: Map<string, View>;
}

/** One socket's subscriptions, and its right to them. */
export class Connection {
  private readonly subscriptions = new Map<number, Subscription>();
  private readonly outbox: Outbox;
  private retryTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: ClientSocket,
    private readonly context: ConnectionContext,
  ) {
    this.outbox = new Outbox(socket, () => {
      for (const subscription of this.subscriptions.values()) if (subscription.owesSnapshot) subscription.resync();
    });
    socket.on('subscribe', (message) => this.subscribe(message));
    socket.on('unsubscribe', (message) => this.end(named.safeParse(message).data?.id));
    socket.on('disconnect', () => this.close());
  }

  /** Asks again who this is, and ends the subscriptions that they may no longer have. */
  recheck(): void {
    for (const subscription of this.subscriptions.values()) void this.admit(subscription);
  }

  close(): void {
    clearTimeout(this.retryTimer);
    for (const id of this.subscriptions.keys()) this.end(id);
  }

  private subscribe(message: unknown): void {
    const id = named.safeParse(message).data?.id;
    const replaced = id === undefined ? undefined : this.subscriptions.get(id);
    try {
      const subscription = this.parse(message);
      if (!replaced && this.subscriptions.size >= MAX_SUBSCRIPTIONS) {
        throw new AppError('too_many_subscriptions', `A socket may watch ${MAX_SUBSCRIPTIONS} views; end one first.`);
      }
      this.subscriptions.set(subscription.id, subscription);
      // The old seat is kept until the new one is taken, so that asking for a fresh snapshot loads nothing.
      void this.admit(subscription).finally(() => replaced?.leave());
    } catch (error) {
      this.refuse(id, error);
    }
  }

  private parse(message: unknown): Subscription {
    const { id, view: name, params } = checked(request, message);
    const view = this.context.views.get(name);
    if (!view) throw new AppError('unknown_view', `There is no view named "${name}".`);
    return new Subscription(id, view, checked(view.params, params ?? {}), this.socket, this.outbox);
  }

  private async admit(subscription: Subscription): Promise<void> {
    const { id, view } = subscription;
    const isCurrent = (): boolean => this.subscriptions.get(id) === subscription;
    try {
      const caller = await this.context.gate.identify(this.socket.request);
      if (!mayAccess(caller, view.access)) {
        throw caller.name === null
          ? new AppError('not_signed_in', 'Sign in to see this.')
          : new AppError('forbidden', `This view needs the ${view.access} role.`);
      }
      if (isCurrent()) subscription.join(this.context.rooms);
    } catch (error) {
      if (!isCurrent()) return;
      if (!(error instanceof StoreUnavailable)) return this.refuse(id, error);
      subscription.leave();
      if (!this.outbox.congested) {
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

function checked<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw new AppError('bad_request', path.length > 0 ? `${path.join('.')}: ${message}` : message);
}
