import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { deliveryJob } from '@/server/alerts/deliver';
import { JobRunner } from '@/server/jobs/runner';

/** A webhook receiver on loopback. It gives the answers in `answers` in turn, and then one that every service likes. */
export async function startReceiver() {
  const requests = [];
  const answers = [];
  const server = createServer(async (request, response) => {
    const raw = await text(request);
    requests.push({ url: new URL(request.url, origin), headers: request.headers, raw, body: JSON.parse(raw) });
    const { status = 200, headers = {}, body = { errcode: 0, code: 0 } } = answers.shift() ?? {};
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { origin, url: `${origin}/send?access_token=the-hidden-token`, requests, answers, stop };
}

/** Makes the attempts that are due, as a server does every few seconds. */
export const deliverAlerts = (runtime, clock?) => new JobRunner(runtime, deliveryJob(runtime, clock)).run();
