import { isActive } from '@/lib/shop/kinds';
import { shopParamsSchema } from '@/lib/shop/params';
import type { Runtime } from '@/server/runtime';
import { createDataset, filesOf } from '@/server/shop/datasets/datasets';
import { queueTask } from '@/server/shop/tasks/task-runner';
import { simulatedFiles } from '@/server/simulator/shop/shop-files';
import { listDatasets } from '@/server/store/shop/datasets';
import { listTasks } from '@/server/store/shop/tasks';

const ROWS = 60_000;
const DAYS = 3;

/** Gives a store a simulated data set and a task on it, unless it has them. The server then runs the task. */
export async function seedShopDemo(runtime: Runtime): Promise<void> {
  const { store } = runtime;
  const { calendar } = store;
  if ((await store.read(listTasks)).some(({ state }) => state === 'done' || isActive(state))) return;

  const today = calendar.dayOf(Date.now());
  const options = {
    rows: ROWS,
    seed: 1,
    calendar,
    start: calendar.startOf(today - DAYS),
    end: calendar.startOf(today),
  };
  const dataset =
    (await store.read(listDatasets)).at(-1) ??
    (await createDataset(runtime, 'demo', async (save) => {
      for (const { kind, name, content } of simulatedFiles(options)) await save(kind, name, content);
      return 'Demo shop';
    }));
  const params = shopParamsSchema.parse({ flow: [1, 2, 3, 4, 5, 6] });
  const task = { datasetId: dataset.datasetId, source: dataset.name, params, createdBy: 'demo' };
  await queueTask(runtime, task, filesOf(runtime, dataset));
}
