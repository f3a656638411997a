import { expect } from '@playwright/test';
import { spawnServer } from '@/tests/support/process';
import { ADMIN_PASSWORD, ADMIN_TOKEN, newStore } from '@/tests/support/store';
import { now, resetClock, serverClock } from './clock';

let lastUser = 0;

/** `count` clicks, each by a new user unless `userId` is given, so that the cap leaves them alone. */
export function clicks(count, fields = {}) {
  return Array.from({ length: count }, () => ({
    timestamp: now(),
    province: 'Jiangsu',
    city: 'Nanjing',
    userId: `user-${++lastUser}`,
    adId: 'a1',
    ...fields,
  }));
}

/** The built server on a new store. With `at`, an ISO 8601 time, its clock starts there and `setClock` moves it. */
export async function startApp({ engine = 'sqlite', env = {}, flags = [], at = '' } = {}) {
  const store = newStore(engine);
  const clock = serverClock(store.env.DATA_DIR);
  if (at) clock.set(at);
  const settings = { ...store.env, ...(at && clock.env), ...env };
  let server = await spawnServer(settings, flags).catch(async (error) => {
    await store.remove();
    throw error;
  });
  const { url } = server;

  /** An admin's request, with `body` as JSON. Resolves to the answer's JSON, and fails the test on a refusal. */
  async function call(method, path, body?) {
    const response = await fetch(url + path, {
      method,
      headers: { Authorization: `Bearer ${ADMIN_TOKEN}`, 'Content-Type': 'application/json' },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    expect(response.ok, `${method} ${path} answered ${response.status}: ${text}`).toBe(true);
    return text ? JSON.parse(text) : undefined;
  }

  return {
    url,
    env: settings,
    call,
    setClock: clock.set,
    /** Takes clicks and lists of clicks, and resolves to the summary once they are committed. */
    send: (...lists) => call('POST', '/api/v1/clicks', lists.flat(2)),
    /** Signs in every page of the page's context. */
    async signIn(page, name = 'admin', password = ADMIN_PASSWORD) {
      const response = await page.request.post(`${url}/api/v1/session`, {
        data: { name, password },
        headers: { Origin: url },
      });
      await expect(response).toBeOK();
    },
    stop: (signal?) => server.stop(signal),
    /** After `stop`, on the same port and store. */
    async start() {
      server = await spawnServer({ ...settings, PORT: new URL(url).port }, flags);
    },
    async remove() {
      resetClock();
      await server.stop('SIGKILL');
      await store.remove();
    },
  };
}
