// A new route or view fails here until somebody has decided, in this file, who may use it.
import { describe, expect, test } from 'vitest';
import { Gate } from '@/server/access/gate';
import { createFeatures } from '@/server/features';
import { count, click, openServer, testEnv } from '@/tests/support/runtime';
import { adminOf, bearer, client, expose, newAccount, newToken, subscribe } from './client';

/** Methods and a path on each line. Paths are under /api/v1 unless they start with a slash. */
const ROUTES = {
  public: `
    GET /healthz
    GET /readyz
    GET company-sign-in
    GET company-sign-in/start
    GET company-sign-in/callback
    GET POST session/demo
    POST session/renew
    GET POST DELETE session`,
  ingest: `
    POST clicks
    POST conversions`,
  reports: `
    GET /metrics
    GET status
    GET conversions
    GET openapi.json
    GET pipeline
    GET pipeline/instances
    GET pipeline/partitions
    GET pipeline/losses
    GET pipeline/batches
    GET pipeline/history
    GET shop/datasets
    GET POST shop/tasks
    GET shop/tasks/:taskId
    POST shop/tasks/:taskId/cancel
    GET shop/tasks/:taskId/results
    GET shop/tasks/:taskId/results/:report
    GET shop/tasks/:taskId/bad-rows
    GET shop/tasks/:taskId/steps`,
  'reports, advertisers too': `
    GET stats
    GET top
    GET trend
    GET breakdown
    GET leaders
    GET series
    GET rising
    GET changes
    GET report
    GET ads
    GET invalid-traffic
    GET links
    PUT session/password`,
  'money, advertisers too': `
    GET statements
    GET statements/days
    GET statements/:month/:advertiser`,
  money: `
    GET ads/:adId/terms
    GET advertisers/:name/terms
    GET statements/checklist`,
  'budgets, advertisers too': `
    GET budgets`,
  closing: `
    POST statements/close`,
  'clicks, advertisers too': `
    GET click-log
    GET click-log/summary`,
  blacklist: `
    GET blacklist`,
  desk: `
    GET audit
    POST PATCH blacklist
    PUT DELETE blacklist/:userId
    GET activity
    GET activity/evidence
    GET evidence
    GET evidence/clicks
    GET PATCH rules
    GET POST rules/what-if
    GET POST corrections
    POST corrections/preview
    GET corrections/:id
    GET correction-changes
    GET past-imports
    GET rule-changes
    GET suspects
    GET suspects/:id
    POST suspects/:id/dismiss
    POST suspects/:id/reopen
    DELETE conversions/:orderId
    GET POST scan`,
  catalogue: `
    POST ads
    GET PUT DELETE ads/:adId
    PATCH advertisers/:name`,
  terms: `
    PUT DELETE ads/:adId/terms/:day
    PUT DELETE advertisers/:name/terms/:day`,
  admin: `
    GET POST accounts
    PATCH DELETE accounts/:name
    GET POST tokens
    DELETE tokens/:name
    GET rejections
    GET rejections/summary
    POST rejections/reread
    POST rejections/reread/preview
    GET POST imports
    GET DELETE imports/:id
    POST imports/:id/check
    POST imports/:id/start
    POST imports/:id/stop
    GET alerts
    POST alerts/check
    GET PUT alerts/rules
    GET POST webhooks
    PATCH DELETE webhooks/:id
    POST webhooks/:id/test
    GET POST report-schedules
    DELETE report-schedules/:id
    POST shop/datasets
    DELETE shop/datasets/:datasetId
    POST shop/datasets/:datasetId/conversions
    DELETE shop/tasks/:taskId`,
};

const VIEWS = {
  reports: 'pipeline conversions',
  'reports, advertisers too': 'overview comparison changes regions top trends ad choices filters status invalidTraffic',
  'money, advertisers too': 'spend statements statement budgets',
  desk: 'corrections suspects pastImports ruleChanges blacklist evidence',
};
/** The permissions of each role. An advertiser has only the routes and views that were opened to it. */
const ROLES = {
  viewer: ['reports'],
  analyst: ['reports', 'money', 'budgets', 'clicks', 'blacklist', 'desk'],
  finance: ['reports', 'money', 'budgets', 'clicks', 'terms', 'closing'],
  ingest: ['ingest'],
  'ad-server': ['ingest', 'blacklist', 'budgets'],
};
const OPENED = ', advertisers too';

const VIEW_PARAMS = {
  ad: { adId: 'a1' },
  choices: { field: 'adId' },
  evidence: { userId: 'u1' },
  statement: { month: '2024-03', advertiser: 'Acme' },
};

const routes = Object.entries(ROUTES).flatMap(([access, text]) =>
  text
    .trim()
    .split('\n')
    .flatMap((line) => {
      const methods = line.trim().split(' ');
      const path = methods.pop().replace(/^(?!\/)/, '/api/v1/');
      return methods.map((method) => ({ method, path, access }));
    }),
);
const views = Object.entries(VIEWS).flatMap(([access, names]) => names.split(' ').map((name) => ({ name, access })));
const isSignOut = ({ method, path }) => method === 'DELETE' && path === '/api/v1/session';

test('the tables hold every route and view that the server has', async () => {
  const { runtime } = await openServer();
  const features = createFeatures(runtime, new Gate(runtime));
  const listed = (items) =>
    items
      .map(
        ({ method, path, name, access, forAdvertisers }) =>
          `${name ?? `${method} ${path}`}: ${access}${forAdvertisers ? OPENED : ''}`,
      )
      .sort();
  expect(listed(features.flatMap((feature) => feature.endpoints ?? []))).toEqual(listed(routes));
  expect(listed(features.flatMap((feature) => feature.views ?? []))).toEqual(listed(views));
});

describe.each([
  { where: 'on loopback', open: ['reports', 'ingest'] },
  { where: 'on loopback with INGEST_TOKEN', env: { INGEST_TOKEN: 'an-ingest-token-for-tests' }, open: ['reports'] },
  { where: 'on another HOST', exposed: true, open: [] },
  {
    where: 'on another HOST with PUBLIC_DASHBOARDS',
    env: { PUBLIC_DASHBOARDS: 'true' },
    exposed: true,
    open: ['reports'],
  },
])('$where', ({ env, exposed, open }) => {
  test('each role gets exactly its routes and views', async () => {
    // The unit run would otherwise skip this only after most of its requests.
    globalThis.skipUnitTest?.('the built server');
    const server = await openServer(testEnv('sqlite', env));
    const { token } = await adminOf(server).ok('POST', '/api/v1/tokens', { name: 'sender', role: 'ingest' });
    const callers = [
      ['anonymous', client(server.url)],
      ['viewer', await newAccount(server, 'ann', 'viewer')],
      ['ingest', bearer(server.url, env?.INGEST_TOKEN ?? token)],
      ['admin', adminOf(server)],
      ['advertiser', await newToken(server, 'advertiser', 'Acme')],
    ];
    // What is open to anybody would only hide a mistake in these.
    if (open.length === 0)
      for (const role of ['analyst', 'finance', 'ad-server']) callers.push([role, await newToken(server, role)]);
    if (exposed) expose(server);

    for (const [who, caller] of callers) {
      const may = (access) =>
        access === 'public' ||
        who === 'admin' ||
        (who === 'advertiser'
          ? access.endsWith(OPENED)
          : [...open, ...(ROLES[who] ?? [])].includes(access.replace(OPENED, '')));
      const [status, code] = who === 'anonymous' ? [401, 'not_signed_in'] : [403, 'forbidden'];

      const socket = caller.connect();
      for (const [id, { name, access }] of views.entries()) {
        const answer = await subscribe(socket, id, name, VIEW_PARAMS[name]);
        expect(answer.data ? 'let in' : answer.code, `${who} watches ${name}`).toBe(may(access) ? 'let in' : code);
        // Any caller may send this, whether or not the subscription was granted, and stays connected.
        socket.emit('unsubscribe', { id });
      }
      socket.close();

      // The requests are empty, so most of those that are let in then get a 400 or a 404.
      for (const { method, path, access } of routes.toSorted((a, b) => isSignOut(a) - isSignOut(b))) {
        const answer = await caller.send(method, path.replace(/:\w+/g, '1'));
        const outcome = [401, 403].includes(answer.status) || answer.status >= 500 ? answer.status : 'let in';
        expect(outcome, `${who} calls ${method} ${path}`).toBe(may(access) ? 'let in' : status);
      }
    }
  });
});

test('nothing that a viewer can read holds a user id or an IP', async () => {
  const server = await openServer();
  const [user, ip] = ['a-private-user', '203.0.113.77'];
  await count(server.runtime, Array(105).fill(click({ user, ip })));
  await adminOf(server).ok('POST', '/api/v1/clicks', `not-a-time\t${ip}\t${user}\ta1\tJiangsu\tNanjing`);

  async function readAll(caller) {
    const answers = [];
    for (const { path } of routes.filter(({ method }) => method === 'GET'))
      answers.push(await caller.send('GET', path));
    const socket = caller.connect();
    for (const [id, { name }] of views.entries()) answers.push(await subscribe(socket, id, name, VIEW_PARAMS[name]));
    return [user, ip].filter((secret) => JSON.stringify(answers).includes(secret));
  }
  expect(await readAll(adminOf(server))).toEqual([user, ip]);
  expect(await readAll(await newAccount(server, 'ann', 'viewer'))).toEqual([]);
});
