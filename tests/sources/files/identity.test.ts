import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { importFile } from '@/server/sources/files/import-file';
import { previewFile } from '@/server/sources/files/preview-file';
import { TIME as T } from '@/tests/input/support';
import { ENGINES, openRuntime, testEnv } from '@/tests/support/runtime';
import { lines, LONG_LINES_IN_A_BATCH, longLines, once, stored, workbookWith } from './support';

describe.each(ENGINES)('on %s', (engine) => {
  async function newStore() {
    const env = testEnv(engine);
    const runtime = await openRuntime(env);
    const run = (content, options) => importFile(runtime, Buffer.from(content), { name: 'clicks.log', ...options });
    return { env, runtime, run, add: async (content, options) => (await run(content, options)).summary.received };
  }

  test('a file is known under any name and packing, until it is imported again on purpose', async () => {
    const { run, add } = await newStore();
    const content = lines(0, 1).repeat(3);
    expect(await add(content)).toBe(3);
    expect(await run(gzipSync(content), { name: 'copy.gz' })).toMatchObject({
      summary: { received: 0 },
      alreadyImported: 3,
      notes: [expect.stringMatching(/copy.gz was already imported as clicks.log.*--again/)],
    });
    expect([await add(content, { again: true }), await add(content, { again: true }), await add(content)]).toEqual([
      3, 3, 0,
    ]);
  });

  test('a grown log adds its new lines, and its earlier states stay known', async () => {
    const { runtime, add } = await newStore();
    const states = [lines(0, 1).trim(), lines(0, 1), lines(0, 5).trim(), lines(0, 9), lines(0, 5).trim(), lines(0, 5)];
    const added = [];
    for (const content of states) added.push(await add(content));
    expect(added).toEqual([1, 0, 4, 4, 0, 0]);
    expect(await stored(runtime)).toEqual(once(9));
    expect(await previewFile(runtime, Buffer.from(lines(0, 12)))).toMatchObject({ readable: 12, alreadyImported: 9 });
  });

  test('a grown table keeps its header, and a grown workbook adds its new rows', async () => {
    const { runtime, add } = await newStore();
    const rows = [
      ['ad', 'user', 'time'],
      ['a1', 'u1', T],
      ['a1', 'u2', T],
    ];
    expect([await add(rows.slice(0, 2).join('\r\n')), await add(rows.join('\r\n'))]).toEqual([1, 1]);
    const sheet = (count) =>
      workbookWith({ Clicks: rows.slice(0, count).map((row) => row.with(0, row[0].replace('1', '2'))) });
    expect([await add(await sheet(2)), await add(await sheet(3))]).toEqual([1, 1]);
    expect(await stored(runtime)).toEqual(once(4));
  });

  test('a half-written last line is counted once it is whole, and never twice', async () => {
    const { run, add } = await newStore();
    await add(lines(0, 2).slice(0, -8));
    expect((await run(lines(0, 3))).summary).toMatchObject({ counted: 2, rejected: 0 });
    await add(lines(0, 4).slice(0, -2));
    expect(await run(lines(0, 5))).toMatchObject({
      summary: { counted: 1 },
      rejections: [{ position: 'line 4', reason: 'line_changed' }],
    });
  });

  test('files that share a header or their first lines are different files', async () => {
    const { run, add } = await newStore();
    const table = (...users) => `time,user,ad\n${users.map((user) => `${T},${user},a1\n`).join('')}`;
    expect([await add(table()), await add(table(1, 2)), await add(table(3)), await add(table(1, 4))]).toEqual([
      0, 2, 1, 2,
    ]);
    await add(lines(0, 3000));
    expect(await run(lines(0, 1000) + lines(0, 2000, 'b'))).toMatchObject({
      summary: { received: 3000 },
      notes: [expect.stringMatching(/About 3\d% of the clicks.*count twice/)],
    });
  });

  test('a shorter copy of an imported file is refused instead of being counted twice', async () => {
    const { add } = await newStore();
    await add(lines(0, 3000));
    await expect(add(lines(0, 2000))).rejects.toThrow(/shorter copy of clicks.log.*--again/);
    expect(await add(lines(0, 2000), { again: true })).toBe(2000);
  });

  test('a stopped import goes on, also when two importers take it up at once', async () => {
    const { env, runtime, run } = await newStore();
    const count = LONG_LINES_IN_A_BATCH * 1.5;
    const content = Buffer.from(longLines(count));
    const stop = new AbortController();
    const onProgress = ({ phase, bytes }) => phase === 'importing' && bytes > content.length * 0.95 && stop.abort();
    const first = await run(content, { signal: stop.signal, onProgress });
    expect(first.stopped && first.summary.received > 0 && first.summary.received < count).toBe(true);
    const rest = await Promise.all([run(content), importFile(await openRuntime(env), content)]);
    expect(first.summary.received + rest[0].summary.received + rest[1].summary.received).toBe(count);
    expect(await stored(runtime)).toEqual(once(count));
  });

  test('imports at once count one new file once, and files that begin alike each in full', async () => {
    const { runtime, add } = await newStore();
    const table = (ad) => `time province city user ad\n${lines(0, 50, ad)}`;
    await Promise.all(['a', 'a', 'b', 'c', 'b'].map((ad) => add(table(ad))));
    expect(await stored(runtime)).toEqual(once(150));
  });
});
