import { expect, test } from 'vitest';
import { MAX_JSON_DEPTH } from '@/server/input/limits';
import { columnsOption, mapOption } from '@/server/input/options';
import { parseSettings } from '@/server/settings';
import { topicReadOptions } from '@/server/settings/input';
import { outcome, readText, TIME as T } from './support';

const BARE = 'Unknown/Unknown/u1/a1';
const FULL = 'Jiangsu/Nanjing/u1/a1';

test.each([
  [`timestamp,userId,adId\n${T},u1,a1`, [BARE]],
  [`时间,省份,城市,用户ID,广告ID\n${T},江苏,南京,u1,a1`, [FULL]],
  [`AD_ID;City Name;User-Id;PROVINCE;Click Time (ms)\na1;Nanjing;u1;Jiangsu;${T}`, [FULL]],
  [`c.ts\x01c.user_id\x01c.ad_id\n${T}\x01u1\x01a1`, [BARE]],
  [`time province city user ad\n2019-07-17 02:03:04 Inner Mongolia Hohhot u1 a1`, ['Inner Mongolia/Hohhot/u1/a1']],
  ['date,time,user,ad\n2019-07-17,02:03:04,u1,a1', [BARE]],
  ['#Fields: date time user ad\n2019-07-17 02:03:04 u1 a1', [BARE]],
  ['Time (UTC),user,ad\n2019-07-16 18:03:04,u1,a1\n2019-07-17T02:03:04+08:00,u1,a1', [BARE, BARE]],
  [`date,time,click_time,username,user_id,ad\n2001-01-01,5,${T},Ann,u1,a1`, [BARE]],
  [`time,province,city,ad,user\n${T},Jiangsu,Nanjing,a1,u1`, [FULL]],
  [
    `sep=;\nAd clicks by user\nFrom 2019-07-01;;\n;;\ntime;user;ad;\n\n${T};u1;a1;\ntime;user;ad\n${T};u1;a1`,
    [BARE, BARE],
  ],
  [`time,user,ad\n${T},u1,a1\n\uFEFFad\tuser\ttime\na1\tu1\t${T}`, [BARE, BARE]],
  [`time,user,ad,note\n${T},u1,a1,"two\r\n\r\nlines"\n${T},u1,a1`, [BARE, BARE]],
  [`time\tsearch\tuser\tad\n${T}\t"best" shoes\tu1\ta1`, [BARE]],
  [`time,a,b,user,ad\n${T},5" screen,"x,y",u1,a1\n${T},"say \\"x,y\\"",,u1,a1`, [BARE, BARE]],
  [`time,user,ad,ip\n${T},u1,a1,"192.0.2.7, 10.0.0.1"\n${T},u1,a1,-`, [`${BARE}/192.0.2.7`, BARE]],
  [`time,user,ad\n${T},"u1,a1\n${T},u1,a1\n${T},u1",a1`, [BARE, 'Unknown/Unknown/u1"/a1', 'bad_quotes']],
  [`time,user,ad\n${T},u,1,a1\n${T},u1\n${T},u1,a1`, [BARE, 'wrong_field_count', 'wrong_field_count']],
  [`time,uid,user_id,ad\n${T},u1,u1,a1\n${T},,u1,a1\n${T},u2,u1,a1`, [BARE, BARE, 'ambiguous_column']],
  [`time,province,city,visitor,ad\n${T},Jiangsu,Nanjing,u1,a1`, ['missing_column']],
  [`time,user,ad\n${T},u1,a1\ntime,user,campaign\n${T},u1,c1`, [BARE, 'missing_column']],
  [`time,user,ad\n${T},u1,a1\ntime,user\n${T},u1,a1`, [BARE, BARE, 'wrong_field_count']],
])('the table %j is %j', (text, wanted) => {
  expect(outcome(text)).toEqual(wanted);
});

test('a mapped column wins over a known name, and must be there', () => {
  const table = `click_time,ip,App,user,ad\n${T},87540,a1,x,y`;
  expect(outcome(table, { map: 'user=ip,ad=app' })).toEqual(['Unknown/Unknown/87540/a1']);
  expect(readText(table, { map: 'city=town' }).rejections[0].detail).toMatch(
    /no column for city \("town"\).*KAFKA_MAP/,
  );
});

test('listed columns win over a layout and a header, skip with a dash and ignore the rest', () => {
  const columns = 'time,-,ad,user';
  expect(outcome(`${T} Jiangsu a1 u1 x\n2019-07-17 02:03:04,x y,a1,u1\n${T},x`, { columns })).toEqual([
    BARE,
    BARE,
    'wrong_field_count',
  ]);
  expect(outcome(`time,x,user,ad\n${T},x,a1,u1`, { columns })).toEqual([BARE]);
  expect(outcome(`Zeit;Ort;Anzeige;Person\n${T};x;a1;u1`, { columns })).toEqual([BARE]);
  expect(outcome('2019-07-17 99:00,u b,a c', { columns: 'time,user,ad' })).toEqual(['bad_time']);
});

const object = `{"timestamp":${T},"userId":"u1","adId":"a1"}`;

test.each([
  [`{"timestamp":${T / 1000},"province":"江苏","city":"南京","userId":"u1","adId":"a1"}`, [FULL]],
  [
    `{"ts":${T},"user_id":401501121320267725,"ad_id":1.10,"note":"9007199254740993"}`,
    ['Unknown/Unknown/401501121320267725/1.10'],
  ],
  [`{"time":"2019-07-17 02:03:04","user":{"id":"u1"},"ad":{"id":"a1"},"city":null,"tags":[1]}`, [BARE]],
  [`${object}\n{"timestamp":\n${object}`, [BARE, BARE, 'bad_json']],
  [`[${object},7,{"note":"]},{"},${object}]`, [BARE, BARE, 'bad_json', 'missing_column']],
  [`[\n${object.slice(0, -1)},\n${object},\n{"time`, [BARE, 'bad_json', 'bad_json']],
  [JSON.stringify([JSON.parse(object), JSON.parse(object)], null, 2), [BARE, BARE]],
  [JSON.stringify(JSON.parse(object), null, 2), [BARE]],
  [object.replace(',', ',\n'), [BARE]],
  ['[]', []],
  [object.replace('"u1"', 'true'), ['bad_json']],
  [object.replace('"u1"', 'null'), ['missing_field']],
  [object.replace('u1', '\\ud800'), ['bad_encoding']],
  [object.replace('}', `,"x":${'['.repeat(MAX_JSON_DEPTH)}${']'.repeat(MAX_JSON_DEPTH)}}`), ['bad_json']],
])('the JSON %s is %j', (text, wanted) => {
  expect(outcome(text)).toEqual(wanted);
});

test('a map names JSON keys too', () => {
  expect(outcome(`{"at":${T},"who":{"key":"u1"},"adId":"a1"}`, { map: 'time=at,user=who.key' })).toEqual([BARE]);
});

test.each([
  [columnsOption, 'time,ad', /must include user/],
  [columnsOption, 'time,user,ad,ad', /names ad twice/],
  [columnsOption, 'when,user,ad', /"when", which is not one of/],
  [mapOption, 'user', /field=header pairs/],
])('a wrong option %#, says what is wrong', (option, text, message) => {
  expect(option.safeParse(text).error.issues[0].message).toMatch(message);
});

test('each Kafka topic can have options of its own', () => {
  const settings = parseSettings({
    KAFKA_COLUMNS: 'old.clicks:user,ad,time; time,user,ad',
    KAFKA_DATE_ORDER: 'eu:DMY',
  });
  expect(topicReadOptions(settings, 'old.clicks')).toEqual({ columns: ['user', 'ad', 'time'] });
  expect(topicReadOptions(settings, 'eu')).toEqual({ columns: ['time', 'user', 'ad'], dateOrder: 'dmy' });
  expect(() => parseSettings({ KAFKA_MAP: 'who=x' })).toThrow(/KAFKA_MAP has "who"/);
});
