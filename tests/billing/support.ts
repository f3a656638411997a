import { adminOf } from '@/tests/access/client';
import { click, count, openServer, testEnv } from '@/tests/support/runtime';

export const STATEMENTS = '/api/v1/statements';

let lastUser = 0;

/** A server with an admin who bills. Days are `yyyy-MM-dd`, and clicks come at noon in Shanghai. */
export async function openBilling(engine = 'sqlite', overrides = {}, env = testEnv(engine, overrides)) {
  const server = await openServer(env);
  const admin = adminOf(server);
  const { store } = server.runtime;
  return {
    ...server,
    env,
    admin,
    store,
    setTerms: (adId, day, terms) => admin.ok('PUT', `/api/v1/ads/${adId}/terms/${day}`, terms),
    setBudgets: (name, day, terms) => admin.ok('PUT', `/api/v1/advertisers/${name}/terms/${day}`, terms),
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
