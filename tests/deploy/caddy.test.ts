import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '@/scripts/services/service';
import { getTotals } from '@/server/store/batch/batch-log';
import { openServer, scratchFolder, testEnv } from '@/tests/support/runtime';
import { ADMIN_TOKEN } from '@/tests/support/store';

/**
 * Runs deploy/Caddyfile in front of a server. Caddy is kept to loopback, and signs the certificate for localhost itself
 * without asking this machine to trust it.
 */
async function startProxy(scheme) {
  const [folder, HTTP_PORT] = [scratchFolder(), await freePort()];
  const port = scheme === 'http' ? HTTP_PORT : await freePort();
  const PUBLIC_URL = `${scheme}://localhost:${port}`;
  const { url, runtime, call } = await openServer(testEnv('sqlite', { PUBLIC_URL }));
  const shipped = readFileSync(join(import.meta.dirname, '../../deploy/Caddyfile'), 'utf8');
  const confined = 'admin off\ndefault_bind 127.0.0.1\nlocal_certs\nskip_install_trust';
  writeFileSync(join(folder, 'Caddyfile'), shipped.replace('admin off', confined));
  const env = { PATH: process.env.PATH, HOME: folder, PUBLIC_URL, HTTP_PORT, INSTANCES: new URL(url).host };
  const caddy = spawn('caddy', ['run'], { cwd: folder, env, stdio: 'ignore' });
  const closed = once(caddy, 'close');
  onTestFinished(async () => void (caddy.kill(), await closed));

  async function ask(host, path, { body = undefined, isPlain = scheme === 'http' } = {}) {
    const request = (isPlain ? http : https).request({
      ...{ host: '127.0.0.1', port: isPlain ? HTTP_PORT : port, path, method: body ? 'POST' : 'GET', agent: false },
      ...{ servername: 'localhost', rejectUnauthorized: false },
      headers: { Host: host, Authorization: `Bearer ${ADMIN_TOKEN}`, 'Content-Type': 'text/plain' },
    });
    const [response] = await once(request.end(body), 'response');
    return response.resume();
  }
  const send = async (...request) => (await ask(...request)).statusCode;
  await expect.poll(() => send('localhost', '/readyz').catch(String)).toBe(200);
  return { ask, send, runtime, call };
}

test.for(['http', 'https'])('over %s, the proxy answers 200 only when AdPulse did', async (scheme) => {
  const { ask, send, runtime, call } = await startProxy(scheme);
  const click = { body: '1709265600000 Jiangsu Nanjing u1 a1' };
  expect(await send('localhost', '/api/v1/clicks', click)).toBe(200);
  expect(await send('127.0.0.1', '/api/v1/clicks', click)).toBe(421);
  expect(await send('127.0.0.1', '/readyz')).toBe(421);
  expect(await send('127.0.0.1', '/readyz', { isPlain: true })).toBe(421);
  expect(await send('localhost', '/readyz', { isPlain: true })).toBe(scheme === 'http' ? 200 : 308);
  expect((await runtime.store.read(getTotals)).counted).toBe(1);

  await call('/api/v1/ads/a1', { method: 'PUT', body: JSON.stringify({ landingUrl: 'https://shop.example/' }) });
  const { headers } = await ask('localhost', '/c/a1');
  expect(headers.location).toMatch(/^https:\/\/shop\.example\/\?click_id=/);
  expect(headers['set-cookie']).toEqual([
    expect.stringMatching(scheme === 'http' ? /^adpulse_visitor.*Lax$/ : /Secure$/),
  ]);
});
