// A process of many overview viewers, apart from the producer so that neither delays the other's clock.
// Arguments: URL, viewers. Prints `ready`, and at SIGUSR2 `lags` with how long after the first each got each delta.
import WebSocket from 'ws';
import { LIVE_PROTOCOL } from '@/lib/live-protocol';
import { latency } from './figures';

const [url, viewers] = process.argv.slice(2) as [string, string];
const firstSeen = new Map<string, number>();
const lags: number[] = [];

/** Speaks just enough Socket.IO: decoding every delta 2,000 times would measure this process, not the server. */
function join(stalls: boolean): Promise<void> {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket`);
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('message', (data: Buffer) => {
      const head = data.toString('latin1', 0, 120);
      if (head.startsWith('42["delta"')) {
        const now = performance.now();
        if (!firstSeen.has(head)) firstSeen.set(head, now);
        lags.push(now - firstSeen.get(head)!);
      } else if (head.startsWith('42["snapshot"')) {
        if (stalls) socket.pause();
        resolve();
      } else if (head.startsWith('40'))
        socket.send(`42${JSON.stringify(['subscribe', { id: 1, view: 'overview', params: {} }])}`);
      else if (head.startsWith('0')) socket.send(`40${JSON.stringify({ protocol: LIVE_PROTOCOL })}`);
      else if (head === '2') socket.send('3');
    });
  });
}

for (let joined = 0; joined < Number(viewers); joined += 100) {
  await Promise.all(Array.from({ length: Math.min(100, Number(viewers) - joined) }, () => join(false)));
}
await join(true);
process.on('SIGUSR2', () => console.log('lags', JSON.stringify({ ...latency(lags), deltas: lags.length })));
console.log('ready');
