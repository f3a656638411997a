import type { Socket } from 'socket.io';
import type { ClientEvents, ServerEvents } from '@/lib/live-protocol';

export type ClientSocket = Socket<ClientEvents, ServerEvents>;

/** Past this many unsent packets a client gets no more data until it has caught up. */
const CONGESTED_PACKETS = 16;
/** Only a client that keeps sending bad requests and never reads gets this far. */
const MAX_PACKETS = 256;

/** Socket.IO buffers without bound for a client that does not read. This counts what waits, so that we can hold back. */
export class Outbox {
  private waiting = 0;

  constructor(socket: ClientSocket, onDrain: () => void) {
    socket.conn.on('packetCreate', () => {
      if (++this.waiting === MAX_PACKETS) socket.conn.close(true);
    });
    socket.conn.on('drain', () => {
      const wasCongested = this.congested;
      this.waiting = 0;
      if (wasCongested) onDrain();
    });
  }

  get congested(): boolean {
    return this.waiting >= CONGESTED_PACKETS;
  }
}
