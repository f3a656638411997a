import { isDeepStrictEqual } from 'node:util';
import type { QueryScope } from '@/lib/access';
import type { Backpressure, ClientSocket } from './backpressure';
import type { Member } from './room';
import type { Rooms } from './rooms';
import type { View } from './view';

/** One client's subscription to one view. It is a member of the view's room while the client is authorised. */
export class Subscription implements Member {
  /** A client cannot apply deltas until it has received a snapshot. */
  needsSnapshot = true;
  client = '';
  private membership: ReturnType<Rooms['join']> | undefined;

  constructor(
    readonly id: number,
    readonly view: View,
    private readonly params: unknown,
    private readonly socket: ClientSocket,
    private readonly backpressure: Backpressure,
  ) {}

  get socketId(): string {
    return this.socket.id;
  }

  /** Moves to another room when the caller's scope has changed. */
  join(rooms: Rooms, scope: QueryScope, client: string): void {
    if (isDeepStrictEqual(this.membership?.room.scope, scope)) return;
    this.leave();
    this.client = client;
    this.membership = rooms.join(this.view, this.params, scope, this);
    this.resync();
  }

  leave(): void {
    this.membership?.leave();
    this.membership = undefined;
  }

  canReceiveDelta(): boolean {
    this.needsSnapshot ||= this.backpressure.congested;
    return !this.needsSnapshot;
  }

  resync(): void {
    this.needsSnapshot = true;
    if (!this.membership || this.backpressure.congested) return;
    const { id } = this;
    const { channel, seq, data, failure } = this.membership.room;
    if (failure) {
      this.socket.emit('problem', { id, code: failure.code, message: failure.message, retrying: true });
    } else if (data !== undefined) {
      this.needsSnapshot = false;
      this.socket.emit('snapshot', { id, channel, seq, data });
    }
  }
}
