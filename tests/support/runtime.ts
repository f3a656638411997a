import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createRuntime } from '@/server/runtime';
import { startServer } from '@/server/server';
import { parseSettings } from '@/server/settings';
import { reusedDatabase } from './reused-databases';
import { ADMIN_TOKEN, newDatabase, newStore } from './store';

/** Whether this is `npm test -- --full`. */
export const IS_FULL_RUN = Boolean(process.env.TEST_FULL);
/** For slow tests, when other tests already run the same SQL on MariaDB. */
export const MAIN_ENGINES = ['sqlite', 'mysql'];
export const ENGINES = IS_FULL_RUN || process.env.TEST_ON_MARIADB ? [...MAIN_ENGINES, 'mariadb'] : MAIN_ENGINES;

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'adpulse-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The settings, as environment variables, of an empty store that is removed when the test ends. */
export function testEnv(engine = 'sqlite', overrides = {}) {
  const { env, remove } = newStore(engine, process.env.TEST_REUSE_DATABASES ? reusedDatabase : newDatabase);
  onTestFinished(remove);
  return { ...env, ...overrides };
}

export async function openRuntime(env = testEnv()) {
  const runtime = await createRuntime(parseSettings(env));
  onTestFinished(() => runtime.store.close());
  await runtime.store.open();
  return runtime;
}

/** The API and the socket in this process, without pages. `call` is an admin's fetch. */
export async function openServer(env = testEnv()) {
  const runtime = await openRuntime(env);
  const { url, stop } = await startServer(runtime, { pages: false });
  onTestFinished(stop);
  const call = (path, init = {}) =>
    fetch(url + path, { ...init, headers: { Authorization: `Bearer ${ADMIN_TOKEN}`, ...init.headers } });
  return { runtime, url, call };
}

export function click(fields = {}) {
  return { time: Date.now(), province: 'Jiangsu', city: 'Nanjing', user: 'u1', ad: 'a1', ip: null, ...fields };
}

/** Commits clicks as one batch and resolves to its summary. */
export async function count(runtime, clicks) {
  return (await runtime.pipeline.submit({ source: 'simulator', clicks, rejections: [] })).summary;
}
