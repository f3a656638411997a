import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { ENGINES } from '@/tests/support/runtime';
import { BLACKLIST, openDesk } from '@/tests/support/desk';

const IDS = ['007', '401501121320267725', '张三'];

test('the same users come from a list or a table, in any encoding', async () => {
  const { admin, blocked } = await openDesk();
  const files = {
    'a plain list': IDS.join('\n'),
    'Windows line ends and blanks': `\uFEFF${IDS.join(' \r\n\r\n')}\r\n`,
    'a title': ['黑名单', ...IDS].join('\n'),
    'one column': ['blackName', ...IDS].join('\n'),
    'a table': ['id;User ID', ...IDS.map((id, row) => `${row};${id}`)].join('\n'),
    GBK: iconv.encode(['用户ID,备注', ...IDS.map((id) => `${id},刷量`)].join('\n'), 'gbk'),
    'UTF-16': iconv.encode(['user_id\tsince', ...IDS.map((id) => `${id}\t2020`)].join('\n'), 'utf-16'),
    'a Markdown block with a header': ['```csv', 'user_id', ...IDS, '```'].join('\n'),
    'a table in a Markdown block': ['```', 'user_id,note', ...IDS.map((id) => `${id},x`), '```'].join('\n'),
    bullets: ['Users to block:', ...IDS.map((id) => `- \`${id}\``)].join('\n'),
    'a list from SQL': IDS.map((id) => `'${id}'`).join(',\n'),
    gzip: gzipSync(IDS.join('\n')),
  };
  for (const [kind, file] of Object.entries(files)) {
    expect(await admin.ok('POST', BLACKLIST, file), kind).toEqual({ listed: 3, blocked: 3 });
    expect((await blocked()).sort(), kind).toEqual(IDS);
    await admin.ok('PATCH', BLACKLIST, { unblock: IDS });
  }
});

test.each(['csv', 'xlsx', 'csv&lang=zh'])(
  'an export as %s imports as the same list, with its notes',
  async (format) => {
    const [source, target] = [await openDesk(), await openDesk()];
    const ids = [...IDS, '=1+1', '+8613800000000', '-5', '@name', 'a,b', 'say "hi"', "'quoted"];
    await source.admin.ok('PATCH', BLACKLIST, { block: ids, note: '- two\nlines' });
    const file = Buffer.from(await (await source.call(`${BLACKLIST}?format=${format}`)).arrayBuffer());
    await target.admin.ok('POST', BLACKLIST, file);
    const { rows } = await target.admin.get(BLACKLIST);
    expect(rows.map((row) => row.userId).sort()).toEqual(ids.toSorted());
    expect(rows[0]).toMatchObject({ reason: 'imported', note: expect.stringMatching(/^- two\slines$/) });
  },
);

describe.each(ENGINES)('on %s', (engine) => {
  test('a long list is taken in steps, keeps the evidence of those already blocked, and can be sent again', async () => {
    const { admin, send } = await openDesk(engine);
    await send(6, { user: 'u1' });
    const file = Array.from({ length: 2500 }, (_, index) => `u${index}`).join('\n');
    expect(await admin.ok('POST', `${BLACKLIST}?note=moved`, file)).toEqual({ listed: 2500, blocked: 2499 });
    expect(await admin.ok('POST', BLACKLIST, file)).toEqual({ listed: 2500, blocked: 0 });
    expect((await admin.get('/api/v1/status')).blockedUsers).toBe(2500);
    expect((await admin.get('/api/v1/evidence?userId=u1')).block.reason).toBe('daily_cap');
    expect((await admin.get('/api/v1/evidence?userId=u2499')).history).toMatchObject([{ note: 'moved' }]);
  });
});

test.each([
  ['an id that is too long, late in the file', `${'u\n'.repeat(3000)}${'x'.repeat(65)}`, 'Line 3001'],
  ['ids that a spreadsheet has rounded', 'user_id\n1\n4.01501E+17', 'Line 3'],
  ['a row with no id', 'user_id,note\nu1,a\n,b', 'Line 3'],
  ['several columns and no known header', 'id,who\n1,u1\n2,u2', 'none is headed user_id'],
  ['what redis-cli shows', '1) "7"\n2) "8"', 'redis-cli --raw'],
  ['the frame that mysql draws', '+-----+\n| uid |\n+-----+\n| 7   |\n+-----+', 'mysql --batch'],
  ['an unknown word above numbers', 'member\n7\n8', 'could be a header or a user'],
  ['an id and a note with no header', 'u1,fraud', 'Line 1: It could be several users'],
  ['two ids on each line', 'u1,u2\nu3,u4', 'Line 1: It could be several users'],
  ['several ids on a later line', '```\nu1\nu2, u3', 'Line 3: It could be several users'],
  ['ids between spaces', '\nc100 c101', 'Line 2: "c100 c101" could be one id or several'],
  ['a Markdown table', '| who |\n|---|\n| u1 |', 'Line 2'],
  ['JSON', '["u1"]', 'JSON'],
])('a file with %s blocks nobody', async (_, file, reason) => {
  const { admin, blocked } = await openDesk();
  const { body } = await admin.send('POST', BLACKLIST, file);
  expect(body).toMatchObject({ status: 400, detail: expect.stringContaining(reason) });
  expect(await blocked()).toEqual([]);
});

test.each(['c100, c101, c102', 'user_id\nc100，c101、c102', 'c100;c101;\nc102', '"c100"\tc101\tc102\tc100'])(
  'the pasted list %j is three users, and a dry run blocks none of them',
  async (text) => {
    const { admin, blocked } = await openDesk();
    expect((await admin.ok('POST', `${BLACKLIST}?dryRun=true`, text)).userIds).toEqual(['c100', 'c101', 'c102']);
    expect(await blocked()).toEqual([]);
  },
);

test('an id in quotes keeps its comma or space, and a refusal names its line in Chinese too', async () => {
  const { admin, blocked } = await openDesk();
  await admin.ok('POST', BLACKLIST, '"a,1"\n"b 2"\nJohn Smith');
  expect((await blocked()).sort()).toEqual(['John Smith', 'a,1', 'b 2']);
  expect((await admin.send('POST', BLACKLIST, `u1\n\n${'x'.repeat(65)}`)).body.detailZh).toMatch(/^第 3 行：ID 过长/);
});

test('a header for other ids and the guards of an export are no users, and a formatted id gets a note', async () => {
  const { admin, blocked } = await openDesk();
  expect(await admin.ok('POST', BLACKLIST, "device_id\n'007\n`008")).toEqual({ listed: 2, blocked: 2 });
  expect((await admin.ok('POST', BLACKLIST, 'user_id\n9.0')).notes).toEqual([expect.stringMatching(/"9.0".*"9"/)]);
  expect((await blocked()).sort()).toEqual(['007', '008', '9.0']);
});
