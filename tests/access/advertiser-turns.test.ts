// One advertiser's heavy work, which here never ends, must leave turns to the staff and to other advertisers.
import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { MAX_SUBSCRIPTIONS } from '@/lib/live-protocol';
import { Turns } from '@/server/click-log/turns';
import { MAX_RUNNING_REQUESTS, MAX_WAITING_REQUESTS } from '@/server/http/advertiser-turns';
import { LoadQueues } from '@/server/live/load-scheduler';
import { MAX_ROOMS_OF_ADVERTISER } from '@/server/live/rooms';
import { startServer } from '@/server/server';
import { openRuntime } from '@/tests/support/runtime';
import { adminOf, newToken, subscribe } from './client';

/** A server with one more view and two more routes. With `heavy`, a route's work is held until `release`. */
async function serveHeavyWork() {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const heavy = vi.fn(() => released);
  const work = async (params) => (params.heavy && (await heavy()), {});
  const turns = new Turns();
  const open = { access: 'reports', forAdvertisers: true };
  const route = {
    ...open,
    method: 'GET',
    query: z.object({ heavy: z.string().optional(), file: z.string().optional() }),
  };
  const endpoints = [
    { ...route, path: '/api/v1/sums', handle: ({ query }) => work(query) },
    {
      ...route,
      path: '/api/v1/log',
      handle: ({ query }) => turns.take(!!query.file, new AbortController().signal, () => work(query)),
    },
  ];
  const views = [{ ...open, name: 'probe', params: z.object({ tag: z.number() }), load: async () => ({}) }];
  const server = await startServer(await openRuntime(), { pages: false, extraFeatures: [{ endpoints, views }] });
  onTestFinished(() => (release(), server.stop()));
  const acme = [await newToken(server, 'advertiser', 'Acme', 'a'), await newToken(server, 'advertiser', 'Acme', 'b')];
  return { heavy, release, acme, rival: await newToken(server, 'advertiser', 'Rival'), staff: adminOf(server) };
}

test("all of an advertiser's logins share two requests at a time, and a surplus is refused", async () => {
  const { heavy, release, acme, rival, staff } = await serveHeavyWork();
  const sent = MAX_RUNNING_REQUESTS + MAX_WAITING_REQUESTS + 1;
  const answers = Array.from({ length: sent }, (_, index) => acme[index % 2].send('GET', '/api/v1/sums?heavy=1'));
  expect((await Promise.race(answers)).body).toMatchObject({ status: 503, code: 'too_many_requests' });
  for (const caller of [rival, staff]) await caller.get('/api/v1/sums');
  await acme[0].get('/api/v1/session');
  expect(heavy).toHaveBeenCalledTimes(MAX_RUNNING_REQUESTS);
  release();
  expect((await Promise.all(answers)).filter(({ status }) => status === 200)).toHaveLength(sent - 1);
});

test("an advertiser has one turn at the click log, and none of the staff's", async () => {
  const { heavy, release, acme, rival, staff } = await serveHeavyWork();
  const held = [acme[0].get('/api/v1/log?heavy=1&file=1'), acme[1].get('/api/v1/log?heavy=1')];
  await expect.poll(() => heavy.mock.calls.length).toBeGreaterThan(0);
  for (const query of ['', '?file=1']) await rival.get(`/api/v1/log${query}`);
  expect(heavy).toHaveBeenCalledTimes(1);

  held.push(rival.get('/api/v1/log?heavy=1'));
  await expect.poll(() => heavy.mock.calls.length).toBe(2);
  for (const query of ['', '?file=1']) await staff.get(`/api/v1/log${query}`);
  release();
  await Promise.all(held);
});

test.each(['first', 'quick', 'slow'])(
  "in the %s queue, a view waits for one load of an advertiser's many",
  async (name) => {
    const [queue, order] = [new LoadQueues()[name], []];
    const load = (advertiser) => queue(async () => void order.push(advertiser ?? 'staff'), advertiser);
    for (const advertiser of ['Acme', 'Acme', 'Acme', 'Rival', null]) load(advertiser);
    await expect.poll(() => order).toEqual(['Acme', 'Rival', 'staff', 'Acme', 'Acme']);
  },
);

test('an advertiser cannot open views without end, however many sockets it has', async () => {
  const { acme, rival } = await serveHeavyWork();
  const sockets = Array.from({ length: Math.ceil((MAX_ROOMS_OF_ADVERTISER + 1) / MAX_SUBSCRIPTIONS) }, () =>
    acme[0].connect(),
  );
  const answers = await Promise.all(
    Array.from({ length: MAX_ROOMS_OF_ADVERTISER + 1 }, (_, tag) =>
      subscribe(sockets[tag % sockets.length], tag, 'probe', { tag }),
    ),
  );
  expect(answers.flatMap(({ code }) => code ?? [])).toEqual(['too_many_subscriptions']);
  expect((await subscribe(rival.connect(), 1, 'probe', { tag: 1 })).data).toEqual({});
});
