import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { ENGINES } from '@/tests/support/runtime';
import { at, openDashboard } from '@/tests/dashboard/dashboard';

const NOW = '2024-03-20T12:00:00+08:00';
const unlisted = (adId) => ({ adId, name: null, advertiser: null, adType: null, landingUrl: null });

async function openCatalogue(engine) {
  const dashboard = await openDashboard(NOW, engine);
  const upload = async (body) => (await dashboard.call('/api/v1/ads', { method: 'POST', body })).json();
  return { ...dashboard, upload };
}

describe.each(ENGINES)('the catalogue on %s', (engine) => {
  it('lists, pages and unlists ads, and keeps their clicks', async () => {
    const { send, list, rows, call } = await openCatalogue(engine);
    await send(['10', '9', 'A'].map((ad) => at(NOW, { ad })));
    const saved = { adId: 'a/b', name: '春节 😀', advertiser: 'Acme', adType: null, landingUrl: null };
    expect(await (await list('a/b', { name: ' 春节\n😀 ', advertiser: 'Acme', adType: '' })).json()).toEqual(saved);
    await list('9', { name: 'Nine' });
    expect((await call('/api/v1/ads/9', { method: 'DELETE' })).status).toBe(204);
    expect(await rows('ads', { limit: 1 })).toEqual([...['9', 'A', '10'].map(unlisted), saved]);
    expect(await rows('ads', { listed: true })).toEqual([saved]);
    expect(await rows('ads', { search: 'ACME' })).toEqual([saved]);
    expect(await rows('stats', { adId: '9' })).toMatchObject([{ clicks: 1, adName: null }]);
  });

  it('shows what a table would change and leave out, and changes nothing', async () => {
    const { send, list, call, rows, upload } = await openCatalogue(engine);
    await send([at(NOW, { ad: 'clicked' })]);
    for (const id of ['renamed', 'erased', 'same']) await list(id, { name: 'Old', advertiser: 'Acme' });
    const before = await rows('ads');
    const body = 'id,name,size,Owner\nclicked,A,1,x\nrenamed,B,1,x\nerased,,1,x\nsame,Old,1,x\n';
    expect((await (await call('/api/v1/ads?dryRun=true', { method: 'POST', body })).json()).preview).toEqual({
      ...{ added: 1, changed: 2, unchanged: 1, erased: 1, changeCount: 3, ignoredColumns: ['size', 'Owner'] },
      changes: [
        { adId: 'erased', field: 'name', from: 'Old', to: null },
        { adId: 'renamed', field: 'name', from: 'Old', to: 'B' },
        { adId: 'clicked', field: 'name', from: null, to: 'A' },
      ],
    });
    expect(await rows('ads')).toEqual(before);
    expect((await upload(body)).notes).toEqual([
      expect.stringContaining('size, Owner'),
      expect.stringContaining('erase 1'),
    ]);
  });

  it('with onlyNew, lists a clicked ad and never overwrites a listed one', async () => {
    const { send, call, rows } = await openCatalogue(engine);
    await send([at(NOW, { ad: '7' })]);
    const headers = { 'Content-Type': 'application/json' };
    const add = (name) =>
      call('/api/v1/ads/7?onlyNew=true', { method: 'PUT', headers, body: JSON.stringify({ name }) });
    expect([(await add('First')).status, (await add('Second')).status]).toEqual([200, 409]);
    expect(await rows('ads')).toMatchObject([{ name: 'First' }]);
  });

  it('keeps a landing page that a PUT or a table leaves out, and audits its changes', async () => {
    const { list, upload, rows, call } = await openCatalogue(engine);
    const landingUrl = `https://shop.example/${'x'.repeat(1900)}`;
    await list('7', { landingUrl: ` ${landingUrl} ` });
    expect(await rows('ads', { listed: true })).toEqual([{ ...unlisted('7'), landingUrl }]);
    expect(await (await list('7', { name: 'Tea' })).json()).toMatchObject({ name: 'Tea', landingUrl });
    await upload('id,name\n7,Rice\n');
    expect(await rows('ads')).toMatchObject([{ name: 'Rice', landingUrl }]);
    await list('7', { name: 'Rice', landingUrl: '' });
    expect((await rows('audit'))[0].details).toEqual({ landingUrl: { from: landingUrl, to: null } });
    await upload('广告ID,落地页\n7,http://shop.example\n');
    expect(await rows('ads')).toMatchObject([{ name: 'Rice', landingUrl: 'http://shop.example' }]);
    await call('/api/v1/ads/7', { method: 'DELETE' });
    expect(await rows('ads')).toEqual([unlisted('7')]);
  });

  it('imports a Chinese spreadsheet, and keeps the fields that a table has no column for', async () => {
    const { upload, rows } = await openCatalogue(engine);
    const text = '广告名称;广告ID;广告主;类型\r\n春季大促;007;南京百货;视频\r\n夏季清仓;7;苏州家电;横幅\r\n';
    expect(await upload(iconv.encode(text, 'gbk'))).toEqual({ imported: 2 });
    expect(await upload('id\tname\n7\tFirst\n7\tSecond\n')).toMatchObject({
      imported: 1,
      notes: [expect.stringContaining('the last is used')],
    });
    expect(await rows('ads')).toEqual([
      { adId: '7', name: 'Second', advertiser: '苏州家电', adType: '横幅', landingUrl: null },
      { adId: '007', name: '春季大促', advertiser: '南京百货', adType: '视频', landingUrl: null },
    ]);
  });
});

it.each([
  ['csv', 'en'],
  ['xlsx', 'zh'],
])('takes back its own %s download', async (format, lang) => {
  const { list, get, upload, rows } = await openCatalogue();
  const ad = { name: '=1+1', advertiser: 'Tom, "Jr"', adType: '视频', landingUrl: 'https://shop.example/茶?a=1,2#top' };
  await list('401501121320267725', ad);
  const file = await (await get('ads', { format, lang })).arrayBuffer();
  await list('401501121320267725', { landingUrl: null });
  expect(await upload(file)).toEqual({ imported: 1 });
  expect(await rows('ads')).toEqual([{ adId: '401501121320267725', ...ad }]);
});

it('takes only a whole http or https address as a landing page', async () => {
  const { list, rows } = await openCatalogue();
  for (const landingUrl of [
    ...['javascript:alert(1)', 'ftp://shop.example', '//shop.example', '/tea', 'http:shop.example', 'https://'],
    ...['https://shop.example/a\r\nb', 'https://me:pw@shop.example', `https://shop.example/${'x'.repeat(2000)}`],
  ]) {
    const answer = await (await list('7', { landingUrl })).json();
    expect(answer, landingUrl).toMatchObject({ status: 400, detail: expect.stringContaining('landing page') });
  }
  expect(await rows('ads')).toEqual([]);
});

it('refuses a whole table for one bad line, and names it', async () => {
  const { upload, rows, list } = await openCatalogue();
  for (const [table, cause] of [
    ['id,name\n1,One\n,Two\n', 'Line 3: The ad id is missing'],
    ['id,name\n1,One\n4.01501E+17,Two\n', 'Line 3'],
    ['id,name\n1,One\n2,Two, too\n', 'Line 3'],
    [`id,name\n1,${'x'.repeat(256)}\n`, 'Line 2: "name" must be at most 255'],
    ['id,landingUrl\n1,https://shop.example\n2,shop.example\n', 'Line 3: The landing page must be'],
    ['1,One\n2,Two\n', 'needs a header'],
    ['id,size\n1,5\n', 'needs a header'],
    ['', ''],
  ]) {
    expect(await upload(table)).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
  }
  expect((await list('x'.repeat(65), {})).status).toBe(400);
  expect(await rows('ads')).toEqual([]);
});

it('takes the guard off an id, notes a formatted one, and refuses a table that a client drew', async () => {
  const { upload, rows } = await openCatalogue();
  expect(await upload("id,name\n'007,Tea\n8.0,Rice")).toMatchObject({
    imported: 2,
    notes: [expect.stringContaining('"8.0"')],
  });
  expect((await upload(' id | name\n----+-----\n  9 | Salt\n(1 row)')).detail).toContain('database client');
  expect((await rows('ads')).map(({ adId }) => adId)).toEqual(['007', '8.0']);
});

it('notes two spellings of one advertiser, which would be billed apart', async () => {
  const { upload } = await openCatalogue();
  const notesWith = async (other) => (await upload(`id,advertiser\n1,Café Co\n2,Café Co\n3,${other}`)).notes;
  for (const other of ['CAFÉ CO', 'Café Co.', 'Ｃafé Co', 'Café Co'.normalize('NFD')])
    expect(await notesWith(other)).toEqual([expect.stringContaining('are two advertisers')]);
  expect(await notesWith('Café Ltd')).toBeUndefined();
});
