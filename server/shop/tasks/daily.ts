// Runs the reports over yesterday's visits, once a day.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { formatDay, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { shopParamsSchema } from '@/lib/shop/params';
import { AppError } from '@/server/errors';
import type { JobKind } from '@/server/jobs/job';
import type { Runtime } from '@/server/runtime';
import { TABLE_PREFIX } from '@/server/shop/copy-table';
import { hasTask } from '@/server/store/shop/tasks';
import { readTasks } from './read-tasks';
import { runOnFiles } from './run-on-files';

const SCHEDULE = 'schedule';

/** A job's id is its date. A task that failed is not tried again until somebody deletes it. */
export function dailyShopJob(runtime: Runtime, log: string, now: () => number = Date.now): JobKind {
  const { store, settings } = runtime;
  const isTable = log.startsWith(TABLE_PREFIX);
  const nameOn = (date: string): string => `${basename(log).replace(TABLE_PREFIX, '')} ${date}`;
  return {
    name: 'daily shop task',
    lookMs: MINUTE_MS,
    async findDue(db) {
      const date = formatDay(store.calendar.dayOf(now() - settings.SHOP_DAILY_HOUR * HOUR_MS) - 1);
      return (await hasTask(db, SCHEDULE, nameOn(date))) ? [] : [date];
    },
    async run({ id: date, signal }) {
      // This ends the task of a process that died.
      await readTasks(store, async () => {});
      const actions = isTable ? log : findPartition(log, date);
      const { SHOP_DAILY_CITIES: cities, SHOP_DAILY_PRODUCTS: products, SHOP_DAILY_FLOW: flow } = settings;
      await runOnFiles(runtime, {
        paths: { actions: [actions], cities: cities ? [cities] : [], products: products ? [products] : [] },
        params: shopParamsSchema.parse({ flow, ...(isTable && { from: date, to: date }) }),
        name: nameOn(date),
        createdBy: SCHEDULE,
        onStart(runner) {
          if (signal.aborted) void runner.stop();
          signal.addEventListener('abort', () => void runner.stop());
        },
      });
    },
  };
}

/** Hadoop writes to `_temporary` first, and removes that when the partition is whole. */
function findPartition(table: string, date: string): string {
  const folder = [date, date.replaceAll('-', '')]
    .map((day) => join(table, `dt=${day}`))
    .find((path) => existsSync(path));
  if (folder && !existsSync(join(folder, '_temporary'))) return folder;
  throw new AppError('no_partition', `The daily shop task waits for ${join(table, `dt=${date}`)}.`);
}
