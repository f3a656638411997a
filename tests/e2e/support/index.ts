import { test as base, expect } from '@playwright/test';
import { startApp } from './app';

export { expect };
export { clicks } from './app';
export * from './checks';
export { now } from './clock';

export const NOON = '2026-03-10T12:30:00+08:00';

export const test = base.extend({
  /** Starts servers that end with the test: `await launch({ engine: 'mysql', env, flags })`. */
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async launch({}, provide) {
    const apps = [];
    await provide(async (options) => {
      const app = await startApp(options);
      apps.push(app);
      return app;
    });
    await Promise.all(apps.map((app) => app.remove()));
  },

  /** A server on a new SQLite store. */
  app: async ({ launch }, provide) => provide(await launch()),

  /** The same with its clock at NOON, for tests about "today". */
  noon: async ({ launch }, provide) => provide(await launch({ at: NOON })),

  /** Every test also fails on an uncaught error, a breach of the security policy or a request to another host. */
  async context({ context }, provide) {
    const faults = [];
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    context.on('request', (request) => {
      const { protocol, hostname } = new URL(request.url());
      if (protocol.startsWith('http') && !['127.0.0.1', 'localhost'].includes(hostname)) faults.push(request.url());
    });
    await provide(context);
    expect(faults).toEqual([]);
  },
});
