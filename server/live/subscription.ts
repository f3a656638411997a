import type { Outbox, ClientSocket } from './outbox';
import type { Member } from './room';
import type { Rooms } from './rooms';
import type { View } from './view';

/** One client's wish to see one view, and its seat in that view's room while it may. */
export class Subscription implements Member {
  /** Deltas would mean nothing to the client until it has had a snapshot. */
  owesSnapshot = true;
  private seat: ReturnType<Rooms['join']> | undefined;

  constructor(
    readonly id: number,
    readonly view: View,
    private readonly params: unknown,
    private readonly socket: ClientSocket,
    private readonly outbox: Outbox,
  ) {}

  get socketId(): string {
    return this.socket.id;
  }

  join(rooms: Rooms): void {
    if (this.seat) return;
    this.seat = rooms.join(this.view, this.params, this);
    this.resync();
  }

  leave(): void {
    this.seat?.leave();
    this.seat = undefined;
  }

  takesDelta(): boolean {
    this.owesSnapshot ||= this.outbox.congested;
    return !this.owesSnapshot;
  }

  resync(): void {
    this.owesSnapshot = true;
    if (!this.seat || this.outbox.congested) return;
    const { id } = this;
    const { channel, seq, data, failure } = this.seat.room;
    if (failure) {
      this.socket.emit('problem', { id, code: failure.code, message: failure.message, retrying: true });
    } else if (data !== undefined) {
      this.owesSnapshot = false;
      this.socket.emit('snapshot', { id, channel, seq, data });
    }
  }
}
