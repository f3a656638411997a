import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Server as SocketServer } from 'socket.io';
import { type ClientEvents, LIVE_PROTOCOL, type ServerEvents } from '@/lib/live-protocol';
import type { Gate } from '@/server/access/gate';
import { messageOf } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { Connection } from './connection';
import { LoadQueues } from './load-scheduler';
import { Rooms } from './rooms';
import type { View } from './view';

const MAX_MESSAGE_BYTES = 64 * 1024;

export interface LiveOptions {
  runtime: Runtime;
  gate: Gate;
  server: Server;
  views: View[];
  /** Takes the WebSockets that are not Socket.IO's. Without it they are closed. */
  otherUpgrade?: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
}

/** Serves the views over Socket.IO. */
export function liveServer({ runtime: { store, log, settings }, gate, server, views, otherUpgrade }: LiveOptions): {
  stop(): void;
} {
  let stopped = false;
  const io = new SocketServer<ClientEvents, ServerEvents>(server, {
    serveClient: false,
    destroyUpgrade: !otherUpgrade,
    maxHttpBufferSize: MAX_MESSAGE_BYTES,
    // CORS does not cover WebSockets.
    allowRequest(request, answer) {
      try {
        gate.checkOrigin(request);
      } catch (error) {
        return answer(messageOf(error), false);
      }
      answer(stopped ? 'The server is stopping.' : null, !stopped);
    },
  });
  io.use(({ handshake }, next) => {
    const known = (handshake.auth.protocol ?? LIVE_PROTOCOL) === LIVE_PROTOCOL;
    next(known ? undefined : new Error(`This server speaks live protocol ${LIVE_PROTOCOL}; reload the page.`));
  });

  const rooms = new Rooms({
    store,
    log,
    settings,
    queues: new LoadQueues(),
    // One emit encodes the delta once for all sockets. With an empty list, Socket.IO would send it to everybody.
    broadcast: (socketIds, delta) => socketIds.length > 0 && io.to(socketIds).emit('delta', delta),
  });
  const context = { gate, rooms, views: new Map(views.map((view) => [view.name, view])) };
  const connections = new Set<Connection>();
  io.on('connection', (socket) => {
    const connection = new Connection(socket, context);
    connections.add(connection);
    socket.on('disconnect', () => connections.delete(connection));
  });
  gate.events.on('change', () => connections.forEach((connection) => connection.recheck()));

  // The HTTP server waits for upgraded sockets but cannot close them, and a stalled client never closes its own.
  const upgraded = new Set<Duplex>();
  server.on('upgrade', (request, socket, head) => {
    upgraded.add(socket);
    socket.once('close', () => upgraded.delete(socket));
    if (!request.url?.startsWith(io.path())) otherUpgrade?.(request, socket, head);
  });

  return {
    stop() {
      stopped = true;
      for (const connection of connections) connection.close();
      // Closing the transport, unlike a disconnect, makes clients try again.
      io.engine.close();
      for (const socket of upgraded) socket.destroy();
    },
  };
}
