// A file that was fixed or saved again has other bytes than the one that was imported.
import { describe, expect, test } from 'vitest';
import { CorrectionRunner } from '@/server/corrections/runner';
import { startCorrection } from '@/server/corrections/start';
import { checkFile } from '@/server/sources/files/checked-file';
import { importChecked, importFile } from '@/server/sources/files/import-file';
import { previewFile } from '@/server/sources/files/preview-file';
import { listImports } from '@/server/store/corrections/imports';
import { sql } from '@/server/store/session';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { lines, LONG_LINES_IN_A_BATCH, longLines, once, stored } from './support';

const START = Date.UTC(2024, 2, 1, 2);
const clicks = (from, to) =>
  Array.from({ length: to - from }, (_, index) => ({
    time: new Date(START + (from + index) * 1237).toISOString(),
    user: `00${from + index + 1}`,
    ad: `a${(from + index) % 7}`,
  }));
const csv = (rows) => `time,user,ad\n${rows.map(({ time, user, ad }) => `${time},${user},${ad}\n`).join('')}`;
const withTimes = (rows, change) => rows.map((row) => ({ ...row, time: change(row.time) }));
const withoutSeconds = (rows) => withTimes(rows, (time) => `${time.slice(0, 16)}Z`);

async function newStore(engine) {
  const runtime = await openRuntime(testEnv(engine));
  const run = (content, options) => importFile(runtime, Buffer.from(content), { name: 'clicks.csv', ...options });
  async function together(contents, options = {}) {
    const files = [];
    for (const [name, content] of Object.entries(contents))
      files.push(await checkFile(runtime, Buffer.from(content), { name }));
    const added = [];
    await importChecked(runtime, files, options, ({ summary }) => added.push(summary.received)).finally(() =>
      Promise.all(files.map(({ file }) => file.close())),
    );
    return added;
  }
  async function undo(name) {
    const { id } = (await runtime.store.read((db) => listImports(db, undefined, 100))).find((row) => row.name === name);
    const request = { kind: 'import_undo', selection: { importId: id }, actor: 'test', note: 'mistake' };
    const runner = new CorrectionRunner(runtime);
    expect((await runner.waitFor(await startCorrection(runtime, request))).state).toBe('done');
    await runner.stop();
  }
  return { runtime, run, together, undo };
}

describe.each(ENGINES)('on %s', (engine) => {
  test('a fixed file is refused until it replaces its import or is counted again', async () => {
    const { runtime, run } = await newStore(engine);
    const fixed = csv(clicks(0, 200));
    const first = await run(csv(clicks(0, 200).map((row, index) => (index % 40 ? row : { ...row, time: 'soon' }))));
    expect(first).toMatchObject({ summary: { rejected: 5 }, notes: [expect.stringMatching(/fix them.*--replace/)] });
    const refusal = /195 of the 200 different clicks.*clicks.csv \(200 lines\).*--replace.*--again/;
    await expect(run(fixed)).rejects.toThrow(refusal);
    await expect(previewFile(runtime, Buffer.from(fixed))).rejects.toThrow(refusal);
    expect((await previewFile(runtime, Buffer.from(fixed), { replace: true })).notes[0]).toMatch(/will be undone/);
    expect(await stored(runtime)).toEqual({ ...once(195), received: 200 });

    expect((await run(fixed, { replace: true })).summary).toMatchObject({ counted: 200, rejected: 0 });
    expect(await stored(runtime)).toEqual(once(200));
    await run(csv(clicks(0, 200).reverse()), { again: true });
    expect(await stored(runtime)).toEqual({ received: 400, users: 200, most: 2 });
    await run(fixed, { replace: true });
    expect(await stored(runtime)).toEqual(once(200));
  });

  test('the lines of an undone import count again when the grown log is imported', async () => {
    const { runtime, run, undo } = await newStore(engine);
    for (const end of [30, 60, 90]) await run(lines(0, end).trim(), { name: `${end}` });
    await undo('30');
    expect(await previewFile(runtime, Buffer.from(lines(0, 100)))).toMatchObject({ alreadyImported: 60 });
    expect(await run(lines(0, 100))).toMatchObject({ summary: { counted: 40 }, alreadyImported: 60 });
    await undo('60');
    expect((await run(lines(0, 100))).summary.counted).toBe(30);
    expect((await run(lines(0, 100))).summary.received).toBe(0);
    expect(await stored(runtime)).toEqual(once(100));
  });
});

test('a copy is recognised however a spreadsheet saved it, and whichever came first', async () => {
  const { run } = await newStore('sqlite');
  const rows = clicks(0, 3000);
  await run(csv(rows));
  const copies = [
    withoutSeconds(rows),
    withTimes(rows, (time) => `${time.slice(0, 19)}Z`),
    withTimes(rows, (time) => Math.round(Date.parse(time) / 1000)),
    rows.map((row) => ({ ...row, user: Number(row.user) })).reverse(),
    rows.slice(1000, 1020),
  ];
  for (const copy of copies) await expect(run(csv(copy))).rejects.toMatchObject({ code: 'already_counted' });
  await run(csv(withoutSeconds(clicks(5000, 5050))));
  await expect(run(csv(clicks(5000, 5050)))).rejects.toMatchObject({ code: 'already_counted' });
});

test('other clicks of the same users pass, and a smaller overlap is a note', async () => {
  const { run } = await newStore('sqlite');
  const rows = clicks(0, 100);
  await run(csv(rows));
  expect((await run(csv(withTimes(rows, (time) => Date.parse(time) + 2000)))).notes).toEqual([]);
  expect((await run(csv(rows.map((row) => ({ ...row, ad: 'other' }))))).notes).toEqual([]);
  expect((await run(csv(clicks(50, 150)))).notes).toEqual([expect.stringMatching(/50 of the 100.*count twice/)]);
  const repeated = Array(10).fill(clicks(1, 20)).flat();
  expect((await run(csv(repeated))).notes).toEqual([expect.stringMatching(/19 of the 19/)]);
});

test('a file replaces every import that it holds, however small, and no other', async () => {
  const { runtime, run } = await newStore('sqlite');
  for (const end of [5000, 5001, 5002, 5003]) await run(csv(clicks(0, end)));
  await run(csv(clicks(0, 30).map((row) => ({ ...row, user: `x${row.user}` }))));
  await run(csv(clicks(0, 5003).reverse()), { replace: true });
  expect(await stored(runtime)).toEqual(once(5033));
});

test('files of one command are compared with each other before any is stored', async () => {
  const { runtime, together } = await newStore('sqlite');
  const [whole, start] = [csv(clicks(0, 100)), csv(clicks(0, 60))];
  await expect(together({ whole, saved: csv(withoutSeconds(clicks(0, 100))) })).rejects.toThrow(/also in whole/);
  expect((await stored(runtime)).received).toBe(0);
  expect(await together({ start, whole, copy: whole })).toEqual([60, 40, 0]);
  const halves = {
    odd: csv(clicks(0, 100).filter((_, at) => at % 2)),
    even: csv(clicks(0, 100).filter((_, at) => !(at % 2))),
  };
  expect(await together(halves, { replace: true })).toEqual([50, 50]);
  expect(await stored(runtime)).toEqual(once(100));
});

test('a replacement that is refused undoes nothing, and one that is stopped says how to finish it', async () => {
  const { runtime, run } = await newStore('sqlite');
  await run(csv(clicks(0, 30)), { name: 'first' });
  await run(csv(clicks(30, 60)), { name: 'second' });
  const both = csv(clicks(0, 60).reverse());
  await expect(run(both.replace('user', 'who'), { replace: true })).rejects.toMatchObject({ code: 'not_understood' });
  const loseEntries = (entries) =>
    runtime.store.write((db) =>
      db.run(sql`UPDATE import_totals SET log_entries = log_entries + ${entries} WHERE source LIKE '%:1'`),
    );
  await loseEntries(1);
  await expect(run(both, { replace: true })).rejects.toThrow(/second cannot be undone/);
  expect(await stored(runtime)).toEqual(once(60));

  await loseEntries(-1);
  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === 'importing' && stop.abort();
  const long = both + '\n'.repeat(2 ** 21);
  await expect(run(long, { replace: true, signal: stop.signal, onProgress })).rejects.toThrow(/stopped part way/);
  await run(long, { replace: true });
  expect(await stored(runtime)).toEqual(once(60));
});

test('a stop while a gap is filled goes on without counting the lines after the gap again', async () => {
  const { runtime, run, undo } = await newStore('sqlite');
  const count = LONG_LINES_IN_A_BATCH * 1.25;
  const content = longLines(count + 100);
  await run(longLines(count), { name: 'start' });
  await run(content);
  await undo('start');
  const stop = new AbortController();
  const onProgress = ({ phase, bytes }) => phase === 'importing' && bytes > content.length * 0.92 && stop.abort();
  const first = await run(content, { signal: stop.signal, onProgress });
  expect(first.stopped && first.summary.received > 0 && first.summary.received < count).toBe(true);
  await run(content);
  expect(await stored(runtime)).toEqual(once(count + 100));
});

test('imports that 1.1.0 stored, with no list of their lines, leave the same gaps', async () => {
  const { runtime, run, undo } = await newStore('sqlite');
  const asReleased = () =>
    runtime.store.write((db) => db.run(sql`UPDATE positions SET mark = json_remove(mark, '$.taken')`));
  await run(lines(0, 30), { name: 'undone first' });
  await undo('undone first');
  await run(lines(0, 60), { name: 'undone later' });
  await run(lines(0, 90));
  await asReleased();
  expect((await run(lines(0, 90))).summary.received).toBe(0);
  await undo('undone later');
  expect((await run(lines(0, 90))).summary.received).toBe(60);
  expect(await stored(runtime)).toEqual(once(90));
});
