import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { openDashboard } from '@/tests/dashboard/dashboard';

export const NOW = '2024-03-20T12:00:00+08:00';

/** A server on an empty store, with ways to look into its cache. */
export async function openLog(engine = 'sqlite', settings = {}) {
  const dashboard = await openDashboard(NOW, engine, settings);
  const cache = join(dashboard.env.DATA_DIR, 'click-log-cache');
  const names = () => (existsSync(cache) ? readdirSync(cache) : []);
  return {
    ...dashboard,
    cache,
    foldRunner: new FoldRunner(dashboard.runtime.store),
    cacheFiles: () =>
      names()
        .filter((name) => name.endsWith('.parquet'))
        .map((name) => join(cache, name)),
    workFolders: () => names().filter((name) => name.startsWith('work-')),
    users: async (query = {}) => (await dashboard.rows('click-log', query)).map(({ userId }) => userId),
  };
}
