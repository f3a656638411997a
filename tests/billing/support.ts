import { parseDay } from '@/lib/days';
import { parseAmount } from '@/lib/money';
import { findAd } from '@/server/store/catalogue/find-ads';
import { fixCurrency, saveAdTerms, saveAdvertiserTerms } from '@/server/store/terms/terms';
import { adminOf } from '@/tests/access/client';
import { click, count, openServer, testEnv } from '@/tests/support/runtime';

export const STATEMENTS = '/api/v1/statements';

let lastUser = 0;

/** A server with an admin who bills. Days are `yyyy-MM-dd`, and clicks come at noon in Shanghai. */
export async function openBilling(engine = 'sqlite', overrides = {}, env = testEnv(engine, overrides)) {
  const server = await openServer(env);
  const admin = adminOf(server);
  const { store } = server.runtime;
  const amounts = (terms) =>
    Object.fromEntries(
      ['price', 'dailyBudget', 'monthlyBudget'].map((name) => [name, terms[name] ? parseAmount(terms[name], 6) : null]),
    );
  return {
    ...server,
    env,
    admin,
    store,
    async setTerms(adId, day, terms) {
      if (!(await store.read((db) => findAd(db, adId)))) await admin.ok('PUT', `/api/v1/ads/${adId}`, { name: adId });
      await store.change(async (db) => {
        await fixCurrency(db, store.currency);
        const ad = (await findAd(db, adId)).id;
        await saveAdTerms(db, [{ ad, day: parseDay(day), advertiser: null, model: null, ...terms, ...amounts(terms) }]);
      });
    },
    setBudgets: (advertiser, day, terms) =>
      store.change((db) => saveAdvertiserTerms(db, [{ advertiser, day: parseDay(day), ...amounts(terms) }])),
    /** Each click is by a new user, unless one is given. */
    send: (times, ad, day, fields = {}) =>
      count(
        server.runtime,
        Array.from({ length: times }, () =>
          click({ time: Date.parse(`${day}T12:00:00+08:00`), ad, user: `user-${++lastUser}`, ...fields }),
        ),
      ),
    list: async (month) => (await admin.get(`${STATEMENTS}?month=${month}`)).rows,
    close: (month) => admin.ok('POST', `${STATEMENTS}/close`, { month }),
    daysOf: async ({ month, advertiser }, { id }) =>
      (await admin.get(`${STATEMENTS}/days?${new URLSearchParams({ month, advertiser, line: id })}`)).rows,
    correct: (body) => admin.ok('POST', '/api/v1/corrections', { note: 'why', ...body }),
  };
}
