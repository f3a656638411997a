import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { backUp } from '@/server/backup/back-up';
import { restore } from '@/server/backup/restore-backup';
import { parseSettings } from '@/server/settings';
import { createDataset, filesOf } from '@/server/shop/datasets/datasets';
import { datasetFolder } from '@/server/shop/folders';
import { toText, visit } from '@/tests/shop/support';
import { runCli } from '@/tests/support/process';
import { click, count, openRuntime, testEnv } from '@/tests/support/runtime';
import { backupOf, newFile, readLines, restored, writeLines } from './support';

const SMALL = toText([visit({ search_keyword: '手机' })]);
/** Longer than one page of a backup. */
const LARGE = toText(Array.from({ length: 15_000 }, (_, index) => visit({ session_id: `s${index}` })));

async function storeWithDataset() {
  const runtime = await openRuntime();
  const dataset = await createDataset(runtime, 'admin', async (save) => {
    await save('actions', 'large.txt', [LARGE]);
    await save('actions', 'small.txt', [SMALL]);
    return 'March';
  });
  return { runtime, dataset, folder: datasetFolder(runtime.settings.DATA_DIR, dataset.datasetId) };
}

const textsOf = (runtime, dataset) => filesOf(runtime, dataset).actions.map(({ path }) => readFileSync(path, 'utf8'));

it('restores the files of uploaded data sets', async () => {
  const { runtime, dataset } = await storeWithDataset();
  const copy = await restored(await backupOf(runtime), 'sqlite');
  expect(textsOf(copy, dataset)).toEqual([LARGE, SMALL]);
  expect(readdirSync(join(copy.settings.DATA_DIR, 'shop/work'))).toEqual([]);
});

it('keeps the files that are already there when a store moves to MySQL beside the same DATA_DIR', async () => {
  const { runtime, dataset } = await storeWithDataset();
  const file = await backupOf(runtime);
  const target = parseSettings(testEnv('mysql', { DATA_DIR: runtime.settings.DATA_DIR }));
  expect(await restore(target, file)).toMatchObject({ datasetsWithoutFiles: [] });
  await expect(restore(target, file)).rejects.toThrow('already holds data');
  expect(textsOf(runtime, dataset)).toEqual([LARGE, SMALL]);
});

it('leaves no files behind when the restore is refused', async () => {
  const { runtime, dataset } = await storeWithDataset();
  const target = await openRuntime();
  await count(target, [click()]);
  await expect(restore(target.settings, await backupOf(runtime))).rejects.toThrow('already holds data');
  expect(existsSync(datasetFolder(target.settings.DATA_DIR, dataset.datasetId))).toBe(false);
});

it('names a data set whose files are not all there, and leaves it out whole', async () => {
  const { runtime, folder } = await storeWithDataset();
  rmSync(join(folder, '1'));
  const file = newFile();
  expect(await backUp(runtime.settings, file)).toMatchObject({ datasetsWithoutFiles: ['March'] });
  expect(await restore(parseSettings(testEnv()), file)).toMatchObject({ datasetsWithoutFiles: ['March'] });
});

it('leaves the files out when told to, and the commands say so', async () => {
  const { runtime } = await storeWithDataset();
  const file = newFile();
  const env = testEnv('sqlite', { DATA_DIR: runtime.settings.DATA_DIR });
  const warned = { code: 0, stderr: expect.stringContaining('"March"') };
  expect(await runCli(['backup', file, '--no-shop-files'], env)).toMatchObject(warned);
  expect(await runCli(['restore', file], testEnv())).toMatchObject(warned);
});

it('refuses a file whose data set id is not an id', async () => {
  const file = await backupOf((await storeWithDataset()).runtime);
  const lines = readLines(file);
  lines.at(-2).rows[0][0] = '../elsewhere';
  writeLines(file, lines);
  const settings = parseSettings(testEnv());
  await expect(restore(settings, file)).rejects.toThrow('nothing was restored');
  expect(readdirSync(join(settings.DATA_DIR, 'shop'), { recursive: true })).toEqual(['work']);
});
