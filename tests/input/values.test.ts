import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { MAX_CLICK_ID_LENGTH, MAX_LABEL_LENGTH } from '@/lib/click';
import { isSimpleId } from '@/server/input/clicks/fast-line-parser';
import { readOptionsSchema } from '@/server/input/options';
import { outcome, readText, TIME as T } from './support';

const CLICK = 'Unknown/Unknown/u1/a1';
const ZEROS = '00000000-0000-0000-0000-000000000000';
const json = (fields) => JSON.stringify({ time: T, user: 'u1', ad: 'a1', ...fields });
const clickOf = (fields, options) => readText(json(fields), options).clicks[0];

test.each([
  ZEROS,
  '000000000000000',
  '02:00:00:00:00:00',
  createHash('md5').update(ZEROS).digest('hex').toUpperCase(),
  '__OAID__',
  '__IMEI_MD5__',
  '{{IDFA}}',
  '{user_id}',
  '${uid}',
  '%%ADVERTISING_ID%%',
  '[DEVICE_ID]',
  '%7Bidfa%7D',
  'undefined',
  'None',
])('%s is no user and no ad', (id) => {
  expect(outcome(json({ user: id, ip: '192.0.2.7' }))).toEqual([
    'Unknown/Unknown/ip:192.0.2.7/a1/192.0.2.7',
    'warning placeholder_user',
  ]);
  expect(outcome(`${T} Jiangsu Nanjing ${id} a1\n${T} Jiangsu Nanjing u1 ${id}`)).toEqual([
    'placeholder_id',
    'placeholder_id',
  ]);
  expect(isSimpleId(Buffer.from(id), 0, id.length)).toBe(false);
});

test.each(['0', '000', '0000000000000001', '{3f2504e0-4f89-11d3-9a0c-0305e82c3301}', '_tom_', "'t Hart", '50%'])(
  '%s is a user',
  (user) => expect(clickOf({ user }).user).toBe(user),
);

test.each(['="0071"', "'0071", '`0071', '\t0071', '\u200b0071'])('the guard in %j is not part of the id', (ad) => {
  expect(clickOf({ ad }).ad).toBe('0071');
});

test('an id that was formatted as a number stays as it is, with a warning', () => {
  const { clicks, warnings } = readText(`${T} Jiangsu Nanjing u1 71\n${T} Jiangsu Nanjing u1 71.0`);
  expect(clicks.map(({ ad }) => ad)).toEqual(['71', '71.0']);
  expect(warnings).toMatchObject([{ code: 'formatted_id', message: expect.stringMatching(/"71.0".*"71"/), lines: 1 }]);
});

test.each(
  [
    'Wed Jul 17 02:03:04 CST 2019',
    'Tue Jul 16 11:03:04 PDT 2019',
    'Tue Jul 16 18:03:04 UTC 2019',
    'Wed Jul 17 02:03:04 GMT+08:00 2019',
    'Wed Jul 17 02:03:04 2019',
    'Wed Jul 17 2019 02:03:04 GMT+0800 (China Standard Time)',
    'Jul 17, 2019, 2:03:04\u202fAM',
    '7月 17, 2019 2:03:04 上午',
    '2019-07-16T18:03:04Z[UTC]',
    '2019-07-17 02:03:04 +0800 CST',
    'Jul 17, 2019 @ 02:03:04.000',
    `/Date(${T}+0800)/`,
    '43663.0854629630',
    '43663,08546',
    '43,663.08546',
    '`2019-07-17 02:03:04',
    [[2019, 7, 17, 2, 3, 4]],
    { date: { year: 2019, month: 7, day: 17 }, time: { hour: 2, minute: 3, second: 4, nano: 0 } },
    { epochSecond: T / 1000, nano: 0 },
  ].map((time) => (Array.isArray(time) ? time : [time])),
)('the time %j is read', (time) => {
  expect(outcome(json({ time }))).toEqual([CLICK]);
});

test('a day number may be whole or a round part of a day, and a Java date may stand between spaces', () => {
  const times = ['43663', '43663.5'].map((time) => new Date(clickOf({ time }).time).toISOString());
  expect(times).toEqual(['2019-07-16T16:00:00.000Z', '2019-07-17T04:00:00.000Z']);
  expect(outcome('Wed Jul 17 02:03:04 CST 2019 Jiangsu Nanjing u1 a1')).toEqual(['Jiangsu/Nanjing/u1/a1']);
});

test('CST is the one that the zone has, and is rejected where the zone has neither', () => {
  const time = 'Tue Jan 15 12:00:00 CST 2019';
  expect(clickOf({ time }, { timeZone: 'America/Chicago' }).time).toBe(Date.parse('2019-01-15T18:00:00Z'));
  expect(readText(json({ time }), { timeZone: 'UTC' }).rejections[0].detail).toMatch(
    /several meanings.*KAFKA_TIME_ZONE/,
  );
});

test.each([
  [{ timeFormat: 'yyMMddHHmmss' }, '190717020304'],
  [{ timeFormat: '%d.%m.%Y %H-%M-%S' }, '17.07.2019 02-03-04'],
  [{ timeFormat: 'YYYY/DD/MM HH:mm:ssXXX' }, '2019/16/07 18:03:04Z'],
  [{ timeZone: 'UTC' }, '2019-07-16 18:03:04'],
  [{ timeZone: '-04:00' }, '2019-07-16 14:03:04'],
  [{ timeZone: 'UTC' }, '2019-07-17T02:03:04+08:00'],
  [{ timeShift: '-8h' }, `${T + 8 * 3_600_000}`],
  [{ timeShift: '5h30m' }, `${T - 5.5 * 3_600_000}`],
])('with %j, %s is the same instant in every layout', (options, time) => {
  expect(outcome(`${json({ time })}\n${time},Jiangsu,Nanjing,u1,a1`, options)).toEqual([
    CLICK,
    'Jiangsu/Nanjing/u1/a1',
  ]);
});

test('a time that does not fit the given pattern is rejected', () => {
  expect(readText(json({}), { timeFormat: 'yyMMddHH' }).rejections[0].detail).toMatch(
    /does not fit the pattern yyMMddHH/,
  );
});

test.each([
  ['timeFormat', 'HH:mm'],
  ['timeFormat', 'yyyy-mm-dd'],
  ['timeFormat', 'yyyy-MM-dd hh:mm'],
  ['timeZone', 'CST'],
  ['timeZone', 'Mars/Olympus'],
  ['timeShift', '8'],
  ['map', 'count=clicks'],
  ['map', 'user=-'],
])('the option %s refuses %s', (option, text) => {
  expect(readOptionsSchema.safeParse({ [option]: text }).success).toBe(false);
});

test('optional fields are found by their usual names, in both languages', () => {
  const wanted = { channel: 'feed', device: 'ios', userAgent: 'Agent/1', clickId: 'k1' };
  expect(clickOf({ utm_source: 'feed', device_type: 'ios', 'User-Agent': 'Agent/1', click_id: 'k1' })).toMatchObject(
    wanted,
  );
  expect(clickOf({ 渠道: 'feed', 设备类型: 'ios', ua: 'Agent/1', 点击ID: 'k1' })).toMatchObject(wanted);
  const columns = 'time,user,ad,channel,device,userAgent,click_id';
  expect(readText(`${T},u1,a1,feed,ios,Agent/1,k1`, { columns }).clicks).toMatchObject([wanted]);
  expect(readText(json({ event: 'view', channel: 'feed', device: 'ios' })).impressions).toMatchObject([
    { channel: 'feed', device: 'ios' },
  ]);
});

test('a device is a kind: an id in its column is dropped, and the user agent gives the kind', () => {
  const ua = 'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/120.0.0.0 Safari/537.36';
  expect(clickOf({ device: '3f2504e0-4f89-11d3-9a0c-0305e82c3301', ua }).device).toBe('desktop');
  expect(clickOf({ device_id: 'abc' }).device).toBeUndefined();
  expect(clickOf({ device: 'ios', ua }, { map: 'device=-' }).device).toBeUndefined();
});

test('a bad optional value never costs the click, and never makes two click ids one', () => {
  const click = clickOf({ channel: `a\n${'b'.repeat(100)}`, click_id: '__CLICKID__', device: ['x'] });
  expect([click.channel.length, click.clickId, click.device]).toEqual([MAX_LABEL_LENGTH, undefined, undefined]);
  const [one, other] = ['1', '2'].map((end) => clickOf({ click_id: 'k'.repeat(MAX_CLICK_ID_LENGTH) + end }).clickId);
  expect([one === other, one.length <= MAX_CLICK_ID_LENGTH]).toEqual([false, true]);
});

test.each(['anonymous', 'Guest', '-1'])(
  '%s is counted under its address, or else as one user with a warning',
  (user) => {
    expect(outcome(json({ user, ip: '192.0.2.7' }))).toEqual([
      'Unknown/Unknown/ip:192.0.2.7/a1/192.0.2.7',
      'warning placeholder_user',
    ]);
    expect(outcome(`${T} Jiangsu Nanjing ${user} a1`)).toEqual([
      `Jiangsu/Nanjing/${user}/a1`,
      'warning anonymous_user',
    ]);
    expect(isSimpleId(Buffer.from(user), 0, user.length)).toBe(false);
  },
);

test('the user 0 is a doubt only when it passes the cap and comes from 20 addresses', () => {
  const read = (clicks, addresses, options, fields = () => ({})) => {
    const lines = Array.from({ length: clicks }, (_, n) =>
      json({ user: 0, ip: `192.0.2.${n % addresses}`, ...fields(n) }),
    );
    const result = readText(lines.join('\n'), options);
    return [new Set(result.clicks.map(({ user }) => user)).size, ...result.warnings.map(({ code }) => code)];
  };
  expect(read(101, 20)).toEqual([1, 'doubtful_user']);
  expect([read(100, 20), read(101, 19), read(101, 20, { anonymousUser: '-' })]).toEqual([[1], [1], [1]]);
  expect(read(200, 20, {}, (n) => ({ ad: `a${n % 2}` }))).toEqual([1]);
  expect(read(200, 20, {}, (n) => ({ time: T + (n % 2) * 86_400_000 }))).toEqual([1]);
  expect(read(101, 20, { anonymousUser: '0' })).toEqual([20, 'placeholder_user']);
});

test.each([
  ['utc_time', '2019-07-16 18:03:04'],
  ['clickTimeUtc', '20190716180304'],
  ['date_utc,time', '2019-07-16,18:03:04'],
  ['date,utc_time', '2019-07-17,2019-07-16 18:03:04'],
  ['gmt_create', '2019-07-17 02:03:04'],
  ['time', '2019-07-16 14:03:04.000 America/New_York'],
  ['time,timezone', '2019-07-16 14:03:04,America/New_York'],
  ['time,tz', '2019-07-17 03:03:04,+09:00'],
  ['time,时区', '2019-07-17 03:03:04,JST'],
  ['time,timezone', '2019-07-17 02:03:04,'],
  ['time,timezone', `${T},-480`],
  ['time,geo.timezone', '2019-07-17 02:03:04,Europe/Paris'],
  ['time,timezone', '2019-07-17 02:03:04,Europe/Paris', { map: 'timezone=-' }],
  ['utc_time', '16|07|2019 18:03:04', { timeFormat: 'dd|MM|yyyy HH:mm:ss' }],
])('under %s, %s is the right instant', (header, row, options) => {
  expect(outcome(`${header},user,ad\n${row},u1,a1`, options)).toEqual([CLICK]);
});

test('a zone that is not known is a doubt, and a named one may stand between spaces', () => {
  expect(outcome(json({ time: '2019-07-17 02:03:04', timezone: -480 }))).toEqual([CLICK, 'warning doubtful_zone']);
  expect(outcome('2019-07-17 03:03:04 Asia/Tokyo Jiangsu Nanjing u1 a1')).toEqual(['Jiangsu/Nanjing/u1/a1']);
});

test.each([
  ['CN-JS', 'Nanjing', 'Jiangsu/Nanjing'],
  ['cn-61', '', 'Shaanxi/Unknown'],
  ['320000', '320100', 'Jiangsu/Nanjing'],
  ['320102', '', 'Jiangsu/Nanjing'],
  ['', '110100000000', 'Beijing/Beijing'],
  ['Hubei', '429004', 'Hubei/Xiantao'],
  ['江苏省南京市玄武区', '', 'Jiangsu/Nanjing'],
  ['中国|0|江苏省|南京市|电信', '', 'Jiangsu/Nanjing'],
  ['中国 广西南宁', '', 'Guangxi/Nanning'],
  ['Nanjing, Jiangsu, China', '', 'Jiangsu/Nanjing'],
  ['北京市朝阳区', '', 'Beijing/Beijing'],
  ['', '吉林省吉林市', 'Jilin/Jilin'],
  ['江苏', '南京市玄武区', 'Jiangsu/Nanjing'],
  ['江苏省昆山市', '', 'Jiangsu/昆山市'],
  ['Jiangsu', '(not set)', 'Jiangsu/Unknown'],
  ['江苏省', '0', 'Jiangsu/Unknown'],
  ['0', '0', '0/0'],
  ['6', '320100', '6/320100'],
  ['Hubei', '320100', 'Hubei/320100'],
  ['海南藏族自治州', '', '海南藏族自治州/Unknown'],
  ['Hubei/Hunan', '', 'Hubei/Hunan/Unknown'],
  ['Hunan Road', '', 'Hunan Road/Unknown'],
])('the region %s and %s is %s', (province, city, wanted) => {
  expect(outcome(json({ province, city }))).toEqual([`${wanted}/u1/a1`]);
});

test('a given ad is that of rows with no column for one, and a row with another is a doubt', () => {
  const adId = 'a1';
  expect(outcome(`time,user\n${T},u1`, { adId })).toEqual([CLICK]);
  expect(outcome(JSON.stringify({ time: T, user: 'u1', url: '/view?x=1' }), { adId })).toEqual([CLICK]);
  expect(outcome(`${T},u1`, { adId, columns: 'time,user' })).toEqual([CLICK]);
  expect(outcome(`time,user,ad\n${T},u1,Spring sale`, { adId, map: 'ad=-' })).toEqual([CLICK]);
  expect(outcome(`${T} Jiangsu Nanjing u1 a2`, { adId })).toEqual([
    'Jiangsu/Nanjing/u1/a2',
    'warning ad_id_not_applied',
  ]);
  expect(() => outcome('', { columns: 'time,user' })).toThrow('must include ad');
});
