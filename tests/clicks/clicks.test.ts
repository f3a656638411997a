import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readTables } from '@/tests/pipeline/tables';
import { ENGINES, openServer, testEnv } from '@/tests/support/runtime';
import { line, lines, postClicks, readStatus, TIME } from './requests';

const summary = (counted, filtered = 0, rejected = 0) => ({
  received: counted + filtered + rejected,
  counted,
  filtered,
  rejected,
  impressions: 0,
  skipped: 0,
});
const answerOf = (...counts) => ({ ...summary(...counts), notes: [] });

describe.each(ENGINES)('POST /api/v1/clicks on %s', (engine) => {
  it('answers exactly the four counts, which the status route then holds', async () => {
    const server = await openServer(testEnv(engine));
    const answer = await postClicks(server, `${lines(103)}\nnot a click\n`);
    expect(answer).toEqual({ status: 200, body: answerOf(100, 3, 1), headers: expect.anything() });
    expect(await readStatus(server)).toMatchObject({ ...summary(100, 3, 1), blockedUsers: 1 });
  });

  it('gives a repeated Idempotency-Key the first answer, and counts once however many ask together', async () => {
    const server = await openServer(testEnv(engine));
    const send = (body, headers) => postClicks(server, body, { 'Idempotency-Key': 'order-17', ...headers });
    const answers = await Promise.all(Array.from({ length: 8 }, () => send(lines(60))));
    answers.push(await send(gzipSync(lines(60)), { 'Content-Encoding': 'gzip' }));
    expect(answers.map(({ body }) => body)).toEqual(Array(9).fill(answerOf(60)));
    expect(answers.filter(({ headers }) => headers.has('Idempotent-Replayed'))).toHaveLength(8);
    expect(await readStatus(server)).toMatchObject(summary(60));
  });

  it('refuses a key that comes back with another body or other parameters', async () => {
    const server = await openServer(testEnv(engine));
    const headers = { 'Idempotency-Key': 'k' };
    await postClicks(server, lines(2), headers);
    expect((await postClicks(server, lines(3), headers)).status).toBe(422);
    expect((await postClicks(server, lines(2), headers, '?columns=time,-,-,ad,user')).status).toBe(422);
    expect((await postClicks(server, lines(2), { 'Idempotency-Key': 'K' })).body).toEqual(answerOf(2));
    expect(await readStatus(server)).toMatchObject(summary(4));
  });
});

describe('a body', () => {
  const chinese = `${TIME} 江苏省 南京市 u1 a1\n`;
  const json = { timestamp: TIME, province: 'Jiangsu', city: 'Nanjing', userId: 'u1', adId: 'a1' };
  const text = (charset) => ({ 'Content-Type': `text/plain; charset=${charset}` });

  it('gives the same click in every media type, packing and charset', async () => {
    const server = await openServer();
    const bodies = [
      [line(), { 'Content-Type': 'application/x-www-form-urlencoded' }],
      [line(), { 'Content-Type': 'application/json' }],
      [Buffer.from(line())],
      [JSON.stringify(json), { 'Content-Type': 'application/x-ndjson' }],
      [JSON.stringify([json], null, 2), { 'Content-Type': 'application/json' }],
      [`广告ID,用户ID,时间,省份,城市\r\na1,u1,${TIME},江苏,南京\r\n`, { 'Content-Type': 'text/csv' }],
      [gzipSync(line()), { 'Content-Encoding': 'GZIP' }],
      [gzipSync(line())],
      [deflateSync(line()), { 'Content-Encoding': 'deflate' }],
      [brotliCompressSync(line()), { 'Content-Encoding': 'br' }],
      [`\uFEFF${chinese}`],
      [iconv.encode(chinese, 'gbk')],
      [iconv.encode(chinese, 'gbk'), text('"GB2312"')],
      [iconv.encode(`${TIME} Jiangsu 南京 u1 a1`, 'big5'), text('big5')],
      [iconv.encode(chinese, 'utf-16be', { addBOM: true }), text('utf-16')],
      [Buffer.from(chinese), text('ISO-8859-1')],
    ];
    for (const [index, [body, headers]] of bodies.entries()) {
      expect((await postClicks(server, body, headers)).body, `body ${index}`).toEqual(answerOf(1));
    }
    const { stat } = await readTables(server.runtime.store);
    expect(stat).toEqual({ '2024-03-01|Jiangsu|Nanjing|a1': bodies.length });
  });

  it('is read as columns, map and dateOrder say', async () => {
    const server = await openServer();
    const counted = async (body, query) => (await postClicks(server, body, {}, query)).body.counted;
    expect(await counted(`a1,x,u1,${TIME}`, '?columns=ad,-,user,time')).toBe(1);
    expect(await counted(`when,who,app\n${TIME},u1,a1`, '?map=time=when,user=who,ad=app')).toBe(1);
    expect(await counted('01/03/2024 10:00,,,u1,a1', '')).toBe(0);
    expect(await counted('01/03/2024 10:00,,,u1,a1', '?dateOrder=dmy')).toBe(1);
    expect((await readTables(server.runtime.store)).stat).toEqual({ '2024-03-01|Unknown|Unknown|a1': 3 });
    const { rows } = await (await server.call('/api/v1/rejections')).json();
    expect(rows).toMatchObject([{ reason: 'ambiguous_date', detail: expect.stringContaining('dateOrder') }]);
    expect((await postClicks(server, line(), {}, '?columns=time,user')).body.detail).toMatch(/must include ad/);
  });

  it('warns when the user 0 passes the cap from many addresses, although each request has one click', async () => {
    const server = await openServer(testEnv('sqlite', { DAILY_CLICK_CAP: '20' }));
    const send = async (n, query = '') =>
      (await postClicks(server, `time,user,ip\n${TIME},0,192.0.2.${n}`, {}, `?adId=a1${query}`)).body;
    for (let n = 0; n < 20; n++) expect(await send(n)).toEqual(answerOf(1));
    expect(await send(20)).toMatchObject({ filtered: 1, notes: [expect.stringContaining('anonymousUser')] });
    expect(await send(21, '&anonymousUser=0')).toMatchObject({ counted: 1 });
  });

  it('loses nothing where it is cut into pieces, as lines or as one array', async () => {
    const server = await openServer();
    const users = Array.from({ length: 6000 }, (_, index) => `用户😀${index}`);
    const table = ['time,user,ad,note', ...users.map((user) => `${TIME},${user},a1,"two\r\nlines"`), 'bad'];
    expect((await postClicks(server, table.join('\r\n'))).body).toEqual(answerOf(6000, 0, 1));
    const array = JSON.stringify(users.map((userId) => ({ ...json, userId })));
    expect((await postClicks(server, array)).body).toEqual(answerOf(6000));
    expect(Object.values((await readTables(server.runtime.store)).users)).toEqual(Array(6000).fill(2));
    const { rows } = await (await server.call('/api/v1/rejections')).json();
    expect(rows).toMatchObject([{ source: 'http', position: 'line 12002', text: 'bad' }]);
  });

  it('may be empty', async () => {
    expect((await postClicks(await openServer(), '')).body).toEqual(answerOf(0));
  });
});

describe('other events', () => {
  const table = (column, ...values) =>
    [`time,user,ad,${column}`, ...values.map((it) => `${TIME},u1,a1,${it}`)].join('\n');

  it('are answered beside the clicks, and a doubt is a note that a parameter settles', async () => {
    const server = await openServer();
    const send = async (body, query) => (await postClicks(server, body, {}, query)).body;
    expect(await send(table('type', 'display', 'install', 'click'))).toEqual({
      ...answerOf(1),
      impressions: 1,
      skipped: 1,
    });
    const taps = table('event', 'tap', 'drag');
    expect(await send(taps)).toEqual({
      ...summary(2),
      notes: [expect.stringMatching(/"tap".*the clickWhen parameter/)],
    });
    expect(await send(taps, '?clickWhen=event=tap')).toEqual({ ...answerOf(1), skipped: 1 });
    expect(await readStatus(server)).toMatchObject({ received: 4, impressions: 1, skipped: 2 });
    expect(await (await server.call('/metrics')).text()).toMatch(
      /^adpulse_impressions_total 1$[^]*^adpulse_skipped_total 2$/m,
    );
  });
});
