import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { MAX_SUBSCRIPTIONS } from '@/lib/live-protocol';
import { view } from '@/server/live/view';
import { startServer } from '@/server/server';
import { getTotals } from '@/server/store/batch/batch-log';
import { click, count, MAIN_ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { ADMIN_PASSWORD } from '@/tests/support/store';
import { connect } from './watching';

/** A server with one more view, `probe`, that holds the counted clicks and counts its own loads. */
async function serveProbe(env = testEnv(), overrides = {}) {
  const runtime = await openRuntime(env);
  const load = vi.fn(async (db) => ({ counted: (await getTotals(db)).counted }));
  const params = z.strictObject({ tag: z.number().optional() });
  const views = [view({ name: 'probe', access: 'reports', params, load, ...overrides })];
  const server = await startServer(runtime, { pages: false, extraFeatures: [{ views }] });
  onTestFinished(server.stop);
  return { runtime, load, ...server };
}

const shows = (seen, counted) => expect.poll(() => seen.data?.counted, { interval: 10 }).toBe(counted);
const refusal = (seen) => expect.poll(() => seen.problem, { interval: 10 });

describe.each(MAIN_ENGINES)('a live view on %s', (engine) => {
  it('sends a snapshot and then a numbered delta for each commit, whichever process made it', async () => {
    const env = testEnv(engine);
    const { runtime, url } = await serveProbe(env);
    const { watch, events } = connect(url);
    const seen = watch('probe');
    await shows(seen, 0);
    await count(runtime, [click()]);
    await shows(seen, 1);
    await count(await openRuntime(env), [click(), click()]);
    await shows(seen, 3);
    const { channel } = events[0];
    expect(events).toEqual([
      { name: 'snapshot', id: 1, channel, seq: 1, data: { counted: 0 } },
      { name: 'delta', channel, seq: 2, patch: { fields: { counted: 1 } } },
      { name: 'delta', channel, seq: 3, patch: { fields: { counted: 3 } } },
    ]);
  });
});

it('loads a view once for all who watch it', async () => {
  const { runtime, url, load } = await serveProbe();
  const crowd = Array.from({ length: 20 }, () => connect(url).watch('probe'));
  for (const seen of crowd) await shows(seen, 0);
  await count(runtime, [click()]);
  for (const seen of crowd) await shows(seen, 1);
  expect(load).toHaveBeenCalledTimes(2);
});

it('spares a view the commits that cannot affect it, and one that nobody watches', async () => {
  const affectedBy = ({ tag }, { edited }) => tag !== 1 || edited;
  const { runtime, url, load } = await serveProbe(testEnv(), { affectedBy });
  const { watch } = connect(url);
  const [spared, left] = [watch('probe', { tag: 1 }), watch('probe', { tag: 2 })];
  await shows(spared, 0);
  await shows(left, 0);
  left.stop();
  const witness = watch('probe', { tag: 3 });
  await shows(witness, 0);
  await count(runtime, [click()]);
  await shows(witness, 1);
  expect(load.mock.calls.map(([, { tag }]) => tag).sort()).toEqual([1, 2, 3, 3]);
  await runtime.store.change(async () => {});
  await shows(spared, 1);
});

it('loads a view again as the clock moves, with no commit', async () => {
  let counted = 0;
  const { url } = await serveProbe(testEnv(), { refreshMs: 20, load: async () => ({ counted }) });
  const seen = connect(url).watch('probe');
  await shows(seen, 0);
  counted = 5;
  await shows(seen, 5);
});

it('asks for a fresh snapshot after a gap, without a load, and after the server restarts', async () => {
  const env = testEnv();
  const { runtime, url, load, stop } = await serveProbe(env);
  const { socket, watch, events } = connect(url);
  const seen = watch('probe');
  await shows(seen, 0);
  socket.listeners('delta')[0]({ channel: events[0].channel, seq: 3, patch: { fields: { counted: 99 } } });
  await expect.poll(() => events.map(({ name }) => name)).toEqual(['snapshot', 'snapshot']);
  expect([seen.data, load.mock.calls.length]).toEqual([{ counted: 0 }, 1]);

  await stop();
  await count(runtime, [click()]);
  await serveProbe({ ...env, PORT: new URL(url).port });
  await shows(seen, 1);
});

it('holds deltas back from a client that does not read, and gives it a snapshot when it does', async () => {
  const load = async (db) => {
    const { counted } = await getTotals(db);
    return { counted, ballast: `${counted}`.padEnd(512 * 1024) };
  };
  const { runtime, url } = await serveProbe(testEnv(), { load });
  const [stalled, brisk] = [connect(url), connect(url)];
  const [behind, ahead] = [stalled.watch('probe'), brisk.watch('probe')];
  await shows(behind, 0);
  const { ws } = stalled.socket.io.engine.transport;
  ws.pause();
  for (let counted = 1; counted <= 70; counted++) {
    await count(runtime, [click()]);
    await shows(ahead, counted);
    brisk.events.length = 0;
  }
  ws.resume();
  await shows(behind, 70);
  expect(stalled.events.length).toBeLessThan(60);
  expect(stalled.events.at(-1)).toMatchObject({ name: 'snapshot' });
});

it('says when a load fails, without the details, and recovers by itself', async () => {
  const { url, load } = await serveProbe(testEnv('sqlite', { LOG_LEVEL: 'silent' }));
  load.mockRejectedValueOnce(new Error('a secret'));
  const { watch, events } = connect(url);
  await shows(watch('probe'), 0);
  expect(events[0]).toMatchObject({ name: 'problem', code: 'internal_error', retrying: true });
  expect(events[0].message).not.toContain('secret');
});

describe('a request that cannot be served', () => {
  it('is answered with its cause', async () => {
    const { socket, watch, events } = connect((await serveProbe()).url);
    await refusal(watch('nothing')).toMatchObject({ code: 'unknown_view', retrying: false });
    await refusal(watch('probe', { other: 1 })).toMatchObject({
      code: 'bad_request',
      message: expect.stringContaining('other'),
    });
    await refusal(watch('overview', { from: '2024-02-02', to: '2024-02-01' })).toMatchObject({ code: 'bad_request' });
    socket.emit('unsubscribe', null);
    socket.emit('subscribe', 'overview');
    await expect.poll(() => events.at(-1)).toMatchObject({ name: 'problem', id: null, code: 'bad_request' });
  });

  it('is one past the limit of subscriptions, until another ends', async () => {
    const { watch } = connect((await serveProbe()).url);
    const held = Array.from({ length: MAX_SUBSCRIPTIONS }, () => watch('probe'));
    await refusal(watch('probe')).toMatchObject({ code: 'too_many_subscriptions' });
    for (const seen of held) await shows(seen, 0);
    held[0].stop();
    await shows(watch('probe'), 0);
  });

  it.each([
    ['another site', { extraHeaders: { Origin: 'https://other.example' } }, /websocket error/],
    ['another protocol', { auth: { protocol: 2 } }, /speaks live protocol 1/],
  ])('comes from %s', async (_, options, message) => {
    const { socket } = connect((await serveProbe()).url, { ...options, reconnection: false });
    expect((await once(socket, 'connect_error'))[0].message).toMatch(message);
  });
});

it("ends an admin's subscription at sign-out, and keeps what anybody may see", async () => {
  const { runtime, url } = await serveProbe(testEnv(), { access: 'admin' });
  await refusal(connect(url).watch('probe')).toMatchObject({ code: 'not_signed_in' });
  const body = JSON.stringify({ name: 'admin', password: ADMIN_PASSWORD });
  const signedIn = await fetch(`${url}/api/v1/session`, { method: 'POST', body });
  const headers = { Cookie: signedIn.headers.getSetCookie()[0].split(';')[0] };
  const { watch } = connect(url, { extraHeaders: headers });
  const [secret, open] = [watch('probe'), watch('overview')];
  await shows(secret, 0);

  await fetch(`${url}/api/v1/session`, { method: 'DELETE', headers });
  await refusal(secret).toMatchObject({ code: 'not_signed_in', retrying: false });
  await count(runtime, [click()]);
  await expect.poll(() => open.data?.chart.points.some(({ counted }) => counted > 0)).toBe(true);
  expect(secret.data).toEqual({ counted: 0 });
});
