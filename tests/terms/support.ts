import { adminOf } from '@/tests/access/client';
import { at, openDashboard, times } from '@/tests/dashboard/dashboard';

export const TODAY = '2024-03-20';
export const noonOf = (date) => `${date}T12:00:00+08:00`;

/** A server at noon on TODAY. `api` must succeed, and `refusal` resolves to the problem. */
export async function openTerms(engine = 'sqlite', settings = {}) {
  const server = await openDashboard(noonOf(TODAY), engine, settings);
  const admin = adminOf(server);
  const api = (method, path, body?) => admin.ok(method, `/api/v1/${path}`, body);
  return {
    ...server,
    api,
    refusal: async (method, path, body?) => (await admin.send(method, `/api/v1/${path}`, body)).body,
    clickOn: (date, ad, count = 1) => server.send(times(count, at(noonOf(date), { ad, user: `${ad} ${date}` }))),
    termsOf: async (adId) => (await api('GET', `ads/${adId}/terms`)).rows,
    /** Whose clicks the ad's are on that day. */
    async ownerOn(date, adId) {
      const { rows } = await api('GET', `breakdown?by=advertiser&adId=${adId}&from=${date}&to=${date}`);
      return rows[0].advertiser;
    },
  };
}
