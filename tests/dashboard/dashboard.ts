import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, vi } from 'vitest';
import { EVERYTHING } from '@/lib/access';
import { ClickLog } from '@/server/click-log/click-log';
import { dashboardViews } from '@/server/dashboard/views';
import { NeedsClickLog } from '@/server/errors';
import { click, count, openServer, testEnv } from '@/tests/support/runtime';

/** Stops the clock at an ISO time until the test ends. */
export function setClock(time) {
  const spy = vi.spyOn(Date, 'now').mockReturnValue(Date.parse(time));
  onTestFinished(() => spy.mockRestore());
}

export const at = (time, fields = {}) => click({ time: Date.parse(time), ...fields });
export const times = (n, one) => Array.from({ length: n }, () => one);

export function readersOf({ store, settings }) {
  const clickLog = new ClickLog(settings);
  onTestFinished(() => clickLog.close());
  return { store, clickLog };
}

/** A server on an empty store, with its clock stopped at `now`. */
export async function openDashboard(now, engine = 'sqlite', settings = {}) {
  setClock(now);
  const env = testEnv(engine, settings);
  const { runtime, url, call } = await openServer(env);
  const views = dashboardViews(readersOf(runtime));
  const get = (route, query = {}) => call(`/api/v1/${route}?${new URLSearchParams(query)}`);
  return {
    ...{ env, runtime, url, call, get },
    send: (clicks) => count(runtime, clicks),
    async load(name, params = {}, scope = EVERYTHING) {
      // A run of SQLite reads would otherwise keep the server in this process from its sockets.
      await nextTurn();
      const view = views.find((each) => each.name === name);
      const parsed = view.params.parse(params);
      return runtime.store
        .read((db) => view.load(db, parsed, scope))
        .catch((error) =>
          error instanceof NeedsClickLog
            ? view.loadWithLog(parsed, new AbortController().signal, scope)
            : Promise.reject(error),
        );
    },
    /** All pages of a route. */
    async rows(route, query = {}) {
      const rows = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await (await get(route, { ...query, cursor })).json();
        expect(page).toHaveProperty('rows');
        rows.push(...page.rows);
        cursor = page.next;
      }
      return rows;
    },
    list: (adId, labels) =>
      call(`/api/v1/ads/${encodeURIComponent(adId)}`, { method: 'PUT', body: JSON.stringify(labels) }),
  };
}
