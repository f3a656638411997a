import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { explain } from '@/server/sources/kafka/problems';
import { sql } from '@/server/store/session';
import { postClicks } from '@/tests/clicks/requests';
import { connect } from '@/tests/live/watching';
import { click, count, openServer, testEnv } from '@/tests/support/runtime';

const CLICKS = Array.from({ length: 2000 }, (_, user) => `1709265600000 Jiangsu Nanjing u${user} a1`).join('\n');

/** SQLite then reports a full disk for the next write that needs a new page. The limit goes with that connection. */
const fill = ({ store }) => store.write((db) => db.rows(sql`PRAGMA max_page_count = 1`));

it('is not ready from a write that found the disk full until a batch goes through', async () => {
  const server = await openServer(testEnv('sqlite', { LOG_LEVEL: 'silent' }));
  const ready = async () => (await fetch(`${server.url}/readyz`)).status;
  expect(await ready()).toBe(200);
  await fill(server.runtime);
  expect((await postClicks(server, CLICKS)).status).toBe(503);
  expect(await ready()).toBe(503);
  expect((await postClicks(server, CLICKS)).status).toBe(200);
  expect(await ready()).toBe(200);
});

it('names DATA_DIR, and not its path, in what viewers are told of a failure', async () => {
  const { runtime, url } = await openServer(testEnv('sqlite', { LOG_LEVEL: 'silent' }));
  const { DATA_DIR } = runtime.settings;
  const live = connect(url).watch('overview', { range: '7d' });
  await expect.poll(() => live.data).toBeDefined();
  await fill(runtime);
  renameSync(join(DATA_DIR, 'adpulse.db'), join(DATA_DIR, 'moved.db'));
  mkdirSync(join(DATA_DIR, 'adpulse.db'));
  const clicks = Array.from({ length: 2000 }, (_, user) => click({ user: `u${user}` }));
  const failure = await count(runtime, clicks).catch((error) => error);
  expect(failure.message).toContain(DATA_DIR);

  await expect.poll(() => live.problem).toBeDefined();
  const { detail } = await (await fetch(`${url}/api/v1/status`)).json();
  for (const told of [detail, live.problem.message, explain(failure, runtime.settings).message]) {
    expect(told).toContain('DATA_DIR/adpulse.db');
    expect(told).not.toContain(DATA_DIR);
  }
});
