import { io } from 'socket.io-client';
import { onTestFinished } from 'vitest';
import { LiveClient } from '@/lib/live-client';

export function connect(url, options = {}) {
  const socket = io(url, { forceNew: true, transports: ['websocket'], reconnectionDelay: 50, ...options });
  onTestFinished(() => void socket.close());
  const events = [];
  socket.onAny((name, message) => events.push({ name, ...message }));
  const client = new LiveClient(socket);

  /** The returned object always holds the latest data and problem. */
  function watch(view, params = {}) {
    const seen = { data: undefined, problem: undefined };
    seen.stop = client.watch(view, params, {
      onData: (data) => Object.assign(seen, { data, problem: undefined }),
      onProblem: (problem) => Object.assign(seen, { problem }),
    });
    return seen;
  }
  return { socket, events, watch };
}
