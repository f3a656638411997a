import { expect, test } from 'vitest';
import { conditionOption } from '@/server/input/options';
import { importFile } from '@/server/sources/files/import-file';
import { previewFile } from '@/server/sources/files/preview-file';
import { parseSettings } from '@/server/settings';
import { changeRules } from '@/server/store/rules/change-rules';
import { TIME as T } from '@/tests/input/support';
import { openRuntime, testEnv } from '@/tests/support/runtime';
import { lines } from './support';

const table = (column, ...values) =>
  `time,user,ad,${column}\n${values.map((value) => `${T},u1,a1,${value}\n`).join('')}`;
const preview = (text, options) => previewFile({ settings: parseSettings(testEnv()) }, Buffer.from(text), options);
const request = (target) => `192.0.2.7 - - [17/Jul/2019:02:03:04 +0800] "GET ${target} HTTP/1.1" 200 0\n`;

test('impressions block nobody, and each line of a grown file counts once, whatever it is', async () => {
  const runtime = await openRuntime();
  const start = table('event', ...Array(150).fill('view'), 'purchase');
  const run = (text) => importFile(runtime, Buffer.from(text));
  expect((await run(start)).summary).toMatchObject({ received: 0, impressions: 150, skipped: 1 });
  expect(await run(`${start}${T},u1,a1,click\n`)).toMatchObject({
    summary: { received: 1, counted: 1, impressions: 0, skipped: 0 },
    alreadyImported: 151,
  });
});

test.each([
  ['unknown_event', table('event', 'click', 'tap'), /"tap".*--click-when/],
  ['count_column', table('clicks', '1', '4'), /"clicks".*count=- in --map/],
  ['doubtful_time', table('ts', T, T + 5000), /"time" and "ts".*--map/],
  ['doubtful_layout', `1,22,33,pv,${T}\n1,22,33,fav,${T}\n`, /"pv".*--columns/],
  ['other_table', table('conversion_id', 'v1'), /"conversion_id".*event=- in --map/],
  ['doubtful_path', request('/c?ad=7') + request('/go?ad=7'), /"\/c" and "\/go".*--click-when/],
  ['not_understood', `time,user\n${T},u1\n`, /--map.*--ad-id/],
  ['not_understood', `time,ad,event\n${T},a1,view\n${T},a1,view\n${T},a1,click\n`, /no column for user/],
  ['not_understood', request('/c?creative=7'), /No request has an ad.*--map/],
])('a file is stopped as %s, and the message names the option', async (code, text, message) => {
  await expect(preview(text)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test('a condition on a key that no line has stops the file', async () => {
  const clickWhen = conditionOption.parse('verb=tap');
  await expect(preview(`{"ts":${T},"uid":1,"ad":2}`, { clickWhen })).rejects.toThrow(
    /--click-when names the column "verb"/,
  );
});

test('a later line shows that a vague column holds events, and the earlier lines are read again', async () => {
  expect(await preview(table('类型', '展示', '下载', '点击'))).toMatchObject({
    readable: 1,
    impressions: 1,
    skipped: 1,
  });
});

test('one odd id among many lines is a note, wherever it stands', async () => {
  const text = `${lines(0, 200)}${T} 6 7 view 16\n${T} 6 7 8 16.0\n`;
  expect((await preview(text)).notes).toEqual([expect.stringContaining('"view"'), expect.stringContaining('"16.0"')]);
});

test('a preview names the envelope, and says when no line is a click', async () => {
  expect(await preview('{"database":"d","table":"t","type":"delete","data":{}}')).toMatchObject({
    envelopes: ['Maxwell'],
    skipped: 1,
    notes: [expect.stringContaining('No line')],
  });
  expect(await preview(request('/c?uid=1&ad=2') + request('/'))).toMatchObject({
    layout: 'requests',
    readable: 1,
    skipped: 1,
  });
});

test("the user 0 is checked against the store's own cap", async () => {
  const runtime = await openRuntime();
  await runtime.store.change((db) => changeRules(db, { dailyCap: 24 }, { actor: 'test' }));
  const file = Buffer.from(
    `time,user,ad,ip\n${Array.from({ length: 25 }, (_, n) => `${T},0,a1,192.0.2.${n}\n`).join('')}`,
  );
  await expect(importFile(runtime, file)).rejects.toThrow(/--anonymous-user to 0/);
  expect((await importFile(runtime, file, { anonymousUser: ['0'] })).summary).toMatchObject({ counted: 25 });
});

test('only a column whose name or value suggests a region is offered as the province', async () => {
  const notesOf = async (columns, row) => (await preview(table(columns, row))).notes;
  expect(await notesOf('date,revenue', '2019-07-17,0.5')).toEqual([]);
  expect(await notesOf('revenue,home,geo_code', '0.5,江苏省南京市,7')).toEqual([
    expect.stringContaining('"home, geo_code"'),
  ]);
});
