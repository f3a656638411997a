// What an advertiser is sent does not depend on any other advertiser's data. The requests are made from the schemas of
// the server's routes and views, so a new one is compared as soon as it exists.
import { describe, expect, test } from 'vitest';
import { Gate } from '@/server/access/gate';
import { createFeatures } from '@/server/features';
import { describeApi } from '@/server/http/openapi';
import { setClock } from '@/tests/dashboard/dashboard';
import { IS_FULL_RUN, MAIN_ENGINES } from '@/tests/support/runtime';
import { client, newToken, subscribe } from './client';
import { DAYS, NOW, openStore } from './two-stores';

/** What a route or a view cannot be asked without, by the parameter's name. */
const REQUIRED = {
  adId: 'tea',
  field: 'adId',
  month: '2024-03',
  name: 'Acme',
  advertiser: 'Acme',
  line: 'over_budget',
};

/** Each is tried wherever all its parameters are taken, beside the values of the choices and switches. */
const VARIATIONS = [
  { from: '2024-03-15', to: '2024-03-15' },
  { from: '2024-01-01', to: '2024-04-03' },
  { adId: 'rival-ad' },
  { adId: 'left' },
  { adId: 'came' },
  { advertiser: 'Rival' },
  { name: 'Rival' },
  { adType: 'Rival type' },
  { city: 'Suzhou' },
  { channel: 'app' },
  { search: 'riv' },
  { month: '2024-02' },
  { month: '2024-04' },
  { month: '2024-04', line: 'adjustment:2024-03' },
  { limit: 2, totals: true },
  { by: 'ad', users: true, compared: true },
  { by: 'ad', search: 'riv' },
  { by: 'ad', compare: 'rival-ad,left,came' },
  { by: 'province', compare: 'RIVALIA,Anhui,Hubei' },
  { by: 'province', compare: 'Anhui,Hubei', city: 'Yichang' },
  { interval: 'minute', from: '2000-01-01', to: '2030-01-01' },
  { format: 'csv', readable: true, adId: 'rival-ad' },
  { format: 'csv', readable: true, lang: 'zh' },
];

/** Without IS_FULL_RUN, only these choices are tried with all their values. */
const MAIN_CHOICES = ['by', 'field'];

const MONEY_SWITCHES = ['spend', 'conversions', 'billable'];

/** Of the variations, one in every `step` is asked. */
function requestsFor(schemas, step) {
  const { paths } = describeApi([{ method: 'GET', path: '/x', access: 'public', ...schemas }]);
  const { parameters = [] } = paths['/x'].get;
  const takes = (name) => parameters.some((each) => each.name === name);
  const required = parameters.filter((each) => each.required).map(({ name }) => [name, REQUIRED[name] ?? '1']);
  const choices = parameters
    .filter(({ name }) => IS_FULL_RUN || MAIN_CHOICES.includes(name))
    .flatMap(({ name, schema }) =>
      (schema.enum ?? (schema.type === 'boolean' ? [true, false] : [])).map((value) => ({ [name]: value })),
    );
  const variations = [...VARIATIONS, ...choices].filter((each) => Object.keys(each).every(takes));
  const plain = Object.fromEntries(required);
  const overDays = (each) => ({ ...plain, ...(takes('from') && !each.range && DAYS), ...each });
  const withMoney = Object.fromEntries(MONEY_SWITCHES.filter(takes).map((name) => [name, true]));
  return [plain, overDays(withMoney), ...variations.filter((_, index) => index % step === step - 1).map(overDays)];
}

/** Each question has a name, says whether it was opened to advertisers, and gives a caller's answer as text. */
function listQuestions({ runtime }, step) {
  const features = createFeatures(runtime, new Gate(runtime));
  const questions = (target, name, schemas, ask) =>
    (target.forAdvertisers ? requestsFor(schemas, step) : requestsFor(schemas, step).slice(0, 2)).map((given) => ({
      name,
      label: `${name} ${JSON.stringify(given)}`,
      isRead: (target.method ?? 'GET') === 'GET',
      isOpen: target.forAdvertisers === true,
      ask: (caller) => ask(caller, given),
    }));
  const routes = features.flatMap((feature) => feature.endpoints ?? []).filter(({ access }) => access !== 'public');
  return [
    ...routes
      .filter(({ path }) => path !== '/api/v1/session/password')
      .flatMap((route) =>
        questions(
          route,
          `${route.method} ${route.path}`,
          { params: route.params, query: route.query },
          (caller, given) => askRoute(caller, route, given),
        ),
      ),
    ...features
      .flatMap((feature) => feature.views ?? [])
      .flatMap((view) =>
        questions(view, view.name, { query: view.params }, (caller, given) => askView(caller, view, given)),
      ),
  ];
}

async function askRoute(caller, { method, path }, given) {
  const query = new URLSearchParams(given);
  const filled = path.replace(/:(\w+)(\{.*?\})?/g, (_, name) => (query.delete(name), given[name] ?? '1'));
  const { status, headers, body } = await caller.send(method, `${filled}?${query}`);
  // A workbook is compared by its cells, since its packed size depends on when it was made.
  const size = /spreadsheet/.test(headers['content-type'] ?? '') ? { 'content-length': undefined } : {};
  // Each store has its own key for masking users.
  const text = JSON.stringify({
    status,
    headers: { ...headers, date: undefined, ...size },
    body,
  }).replace(/masked-\w{16}/g, 'masked');
  return { text, outcome: status < 300 ? 'answered' : body.code };
}

let lastId = 0;

async function askView(caller, { name }, given) {
  const [socket, id] = [(caller.socket ??= caller.connect()), ++lastId];
  const answer = await subscribe(socket, id, name, given);
  socket.emit('unsubscribe', { id }).removeAllListeners();
  // A channel's name is random.
  const text = JSON.stringify({ ...answer, id: undefined, channel: undefined });
  return { text, outcome: answer.data ? 'answered' : answer.code };
}

describe.each(MAIN_ENGINES)('on %s', (engine) => {
  const step = engine === 'sqlite' || IS_FULL_RUN ? 1 : 20;

  test(
    'an advertiser gets the same bytes from every route and view, whatever the others have',
    { timeout: 1_200_000 },
    async () => {
      setClock(NOW);
      const [alone, crowded] = [await openStore(engine, false), await openStore(engine, true)];
      const viewingAdmin = client(crowded.server.url, { ...crowded.admin.headers, Cookie: 'adpulse_view_as=Acme' });
      const viewer = await newToken(crowded.server, 'viewer');
      const questions = listQuestions(alone.server, step);

      const answered = new Set();
      for (const { name, label, isOpen, ask } of questions) {
        const [quiet, busy] = await Promise.all([ask(alone.acme), ask(crowded.acme)]);
        expect.soft(busy.text, label).toBe(quiet.text);
        expect
          .soft(
            isOpen
              ? ['answered', 'bad_request', 'not_found', 'statement_not_found', 'period_unknown', 'forbidden']
              : ['forbidden'],
            label,
          )
          .toContain(busy.outcome);
        if (!/riv/i.test(label))
          expect.soft(busy.text, label).not.toMatch(/rival|bystander|77\.7|own-bot|203\.0\.113\.9/i);
        if (busy.outcome !== 'answered' || answered.has(name)) continue;
        answered.add(name);
        expect.soft((await ask(viewingAdmin)).text, `an admin who views as Acme: ${label}`).toBe(busy.text);
      }
      expect([...answered]).toEqual([...new Set(questions.filter(({ isOpen }) => isOpen).map(({ name }) => name))]);

      // The stores do differ, and Acme does get its own days of each ad.
      const clicksByAd = async (caller) => {
        const { rows } = await caller.get(`/api/v1/breakdown?by=ad&${new URLSearchParams(DAYS)}`);
        return Object.fromEntries(rows.map(({ adId, clicks }) => [adId, clicks]));
      };
      expect(await clicksByAd(crowded.acme)).toEqual({ tea: 111, left: 6, came: 5 });
      expect(await clicksByAd(viewer)).toEqual({ tea: 111, left: 17, came: 13, 'rival-ad': 138, unlisted: 30 });
    },
  );
});

test('no route or view gives money to a viewer, or a user id or an IP to finance', { timeout: 300_000 }, async () => {
  setClock(NOW);
  const { server, admin } = await openStore('sqlite', true);
  const reads = listQuestions(server, Infinity).filter(({ isRead, name }) => isRead && !name.includes('openapi'));
  const MONEY = /77\.7|0\.335|12\.30|CNY|"(spend|price|revenue|costPerClick|amount|\w+Budget)"/;
  const PEOPLE = /own-bot|rival-bot|user-\d|203\.0\.113\.9/;
  async function findIn(questions, caller, secret) {
    const found = [];
    for (const { name, ask } of questions) if (secret.test((await ask(caller)).text)) found.push(name);
    return [...new Set(found)];
  }
  expect(await findIn(reads, await newToken(server, 'viewer'), MONEY)).toEqual([]);
  expect(await findIn(reads, await newToken(server, 'finance'), PEOPLE)).toEqual([]);

  // The same questions do find them for an admin.
  const some = reads.filter(({ name }) => /breakdown|audit|conversions/.test(name));
  expect(await findIn(some, admin, MONEY)).toContain('GET /api/v1/breakdown');
  expect(await findIn(some, admin, PEOPLE)).toContain('GET /api/v1/audit');
});
