import { expect, test } from 'vitest';
import { conditionOption } from '@/server/input/options';
import { outcome, readText, TIME as T } from './support';

const CLICK = 'Unknown/Unknown/u1/a1';
const SHOWN = 'impression Unknown/Unknown/a1';
const table = (columns, ...rows) => [`time,user,ad,${columns}`, ...rows.map((row) => `${T},u1,a1,${row}`)].join('\n');
const objects = (...extras) =>
  extras.map((extra) => JSON.stringify({ ts: T, uid: 'u1', ad: 'a1', ...extra })).join('\n');

test.each([
  ['event', 'click', 'impression', 'purchase'],
  ['Event Name', 'Ad Clicked', 'Ad Viewed', 'Order Completed'],
  ['action', 'AD_CLICK', 'onAdShow', 'add_to_cart'],
  ['behavior_type', 'clk', 'pv', 'fav'],
  ['事件类型', '广告点击', '展示', '下单'],
  ['行为', '点击广告', '曝光', '安装'],
  ['type', 'click', 'view', 'install'],
])('the column %s tells %s from %s and %s', (name, ...values) => {
  const wanted = [CLICK, SHOWN, 'skipped'];
  expect(outcome(table(name, ...values))).toEqual(wanted);
  expect(outcome(objects(...values.map((value) => ({ [name]: value }))))).toEqual(wanted);
});

test.each([
  ['type', 'banner', 'video'],
  ['type', 'display', 'search'],
  ['ad_type', 'click', 'impression'],
  ['billing_event', 'click', 'impression'],
  ['event_id', '1', '2'],
  ['is_attributed', '0', '1'],
  ['click_count', '1', '1'],
])('the column %s with %s and %s holds no events', (name, ...values) => {
  expect(outcome(table(name, ...values))).toEqual([CLICK, CLICK]);
});

test.each([
  ['clk', '1', '0'],
  ['Clicked on Ad', '1.0', '0.0'],
  ['is_click', 'TRUE', 'False'],
  ['是否点击', '是', '否'],
])('every row with the flag %s is an impression, and with %s also a click', (name, yes, no) => {
  expect(outcome(table(name, yes, no))).toEqual([CLICK, SHOWN, SHOWN]);
});

test.each([
  ['a flag in JSON', objects({ clicked: true }, { clicked: false }), [CLICK, SHOWN, SHOWN]],
  ['a nested event', objects({ data: { event: 'view' } }, { event: { type: 'click' } }), [CLICK, SHOWN]],
  ["something else's type", objects({ user: { type: 'purchased' }, ad_type: 'view' }), [CLICK]],
  ['a flag that repeats the event', table('event,is_click', 'click,1', 'show,0'), [CLICK, SHOWN]],
  ['an impression with no user', `time,ad,event\n${T},a1,impression`, [SHOWN]],
  ['a click with no user', `time,ad,event\n${T},a1,click`, ['missing_column']],
  ['a view of no ad', objects({ event: 'view', ad: null }), ['skipped']],
  ['an unknown event with no ad', `{"ts":${T},"event":"tour_finished"}`, ['skipped']],
  ['a damaged purchase', 'time,user,ad,event\nnever,,,purchase', ['skipped']],
  ['a damaged impression', 'time,user,ad,event\nnever,,a1,view', ['bad_time']],
  ['a flagged click that is rejected', `time,user,ad,clk\n${T},,a1,1`, ['missing_field']],
  ['a row that stops before its event', `time,user,ad,event\n${T},u1,a1`, ['wrong_field_count']],
])('%s', (_, text, wanted) => {
  expect(outcome(text)).toEqual(wanted);
});

test.each([
  ['an unknown event', table('event', 'tap', 'click'), 'unknown_event', /"tap".*KAFKA_CLICK_WHEN/],
  ['event codes', table('event_type', '1', '2'), 'unknown_event', /"1"/],
  ['an unknown value before a known one', table('type', 'swipe', 'click'), 'unknown_event', /"swipe"/],
  ['an empty event', table('event', 'click', ''), 'unknown_event', /an empty value/],
  ['an event column with no values', table('event', '', ''), 'unknown_event', /an empty value/],
  ['events under another name', table('beacon_kind', 'click', 'view'), 'unknown_event', /event=beacon_kind/],
  ['a flag that is neither', table('clicked', '-1', 'maybe'), 'unknown_event', /"-1"/],
  ['a count', table('click_count', '5', '0'), 'count_column', /"click_count".*count=- in KAFKA_MAP/],
  ['a count in Chinese', table('点击量', '1', '12'), 'count_column', /"12"/],
  ['a label', table('label', '0', '1'), 'possible_flag', /event=label/],
])('with %s, a stream counts both rows and warns', (_, text, code, message) => {
  const { clicks, warnings } = readText(text);
  expect([clicks.length, warnings]).toMatchObject([2, [{ code, message: expect.stringMatching(message) }]]);
});

test.each([
  [{ clickWhen: 'event=tap,OPEN' }, table('event', 'tap', 'open', 'click', 'view'), [CLICK, CLICK, SHOWN, 'skipped']],
  [{ clickWhen: 'k=2', impressionWhen: 'k=1' }, table('k', '1', '2', '3'), [CLICK, SHOWN, 'skipped']],
  [{ impressionWhen: 'event=seen' }, table('event', 'seen', 'click', 'view'), [CLICK, SHOWN, 'skipped']],
  [{ clickWhen: 'event=view' }, table('event', 'view'), [CLICK]],
  [{ clickWhen: 'label=1' }, table('label', '1', '0'), [CLICK, SHOWN, SHOWN]],
  [{ clickWhen: 'what=tap' }, objects({ data: { what: 'tap' } }), [CLICK]],
  [{ clickWhen: 'event=tap', map: 'event=verb' }, table('verb', 'tap', 'drag'), [CLICK, 'skipped']],
  [{ map: 'event=y' }, table('y', '1', '0'), [CLICK, SHOWN, SHOWN]],
  [{ map: 'event=-' }, table('event,clk', 'view,0'), [CLICK]],
  [{ map: 'count=-' }, table('clicks', '5', '0'), [CLICK, CLICK]],
  [{ columns: 'time,user,ad,event' }, `${T},u1,a1,view\n${T},u1,a1,click`, [CLICK, SHOWN]],
  [{ clickWhen: 'verb=tap' }, table('event', 'tap'), ['missing_column']],
  [{ clickWhen: 'verb=tap' }, objects({}), ['skipped', 'warning missing_condition_key']],
  [{ clickWhen: 'verb=tap' }, `${T} 江苏 南京 u1 a1`, ['Jiangsu/Nanjing/u1/a1', 'warning condition_not_applied']],
])('the options %j decide', (options, text, wanted) => {
  expect(outcome(text, options)).toEqual(wanted);
});

test.each(['event', 'event=', '=tap', 'event=tap,type=open'])('the condition %s is refused', (text) => {
  expect(conditionOption.safeParse(text).error.issues[0].message).toMatch(/one column and its values/);
});

test.each([
  [`7,2268318,2520377,pv,${T / 1000}`, '"pv" would be the city'],
  [`${T},51,9,impression,ios`, '"impression" would be the user'],
  [`${T} user_17 ad_4 north east`, '"ad_4" would be the city'],
  [`${T},8100245,33,2,1`, '"8100245" would be the province'],
  [`${T},17,4,9,android`, '"android" would be the ad'],
])('the values of %s speak against the layout that it fits', (line, evidence) => {
  const { clicks, warnings } = readText(line);
  expect([clicks.length, warnings]).toMatchObject([1, [{ code: 'doubtful_layout' }]]);
  expect(warnings[0].message).toContain(evidence);
});

test.each([`${T} 6 7 64 16`, `${T},320000,320100,u1,a1`, `${T},Ontario,Ottawa,u1,a1`, `${T} Jiangsu Nanjing view ios`])(
  'nothing speaks against %s',
  (line) => expect(readText(line).warnings).toEqual([]),
);

test.each([
  ['conversions', table('click_id,conversion_id', 'k1,v1', 'k2,v2'), 'other_table'],
  ['orders', table('订单号', 'o1', 'o2'), 'other_table'],
  ['orders in JSON', objects({ order_id: 1 }, { order_id: 2 }), 'other_table'],
  ['impressions', table('impression_id', 'i1', 'i2'), 'other_table'],
  ['numbered events', table('log_type', '1', '1'), 'unknown_event'],
  ['changes', table('Op', 'I', 'U'), 'unknown_event'],
  ['changes in a lake', table('_change_type', 'insert', 'update_postimage'), 'unknown_event'],
  [
    'changes in an unknown envelope',
    objects({ meta: { type: 'INSERT' } }, { meta: { type: 'DELETE' } }),
    'unknown_event',
  ],
])('a table of %s is a doubt, until the user says that all are clicks', (_, text, code) => {
  expect(outcome(text)).toEqual([CLICK, CLICK, `warning ${code}`]);
  expect(outcome(text, { map: 'event=-' })).toEqual([CLICK, CLICK]);
});

test.each([
  ['a conversion for some', table('conversion_id', 'v1', '')],
  ['their impressions', table('click_id,impression_id', 'k1,i1', 'k2,i2')],
  ['their insertion order', table('order_id', '7', '7').replace('time', 'click_time')],
  ['an event', table('event,order_id', 'click,7', 'click,8')],
  ['their revenue', table('revenue', '0.10', '0.20')],
])('clicks with %s are no doubt', (_, text) => {
  expect(outcome(text)).toEqual([CLICK, CLICK]);
});

test('a star in a condition is any value, and a profile update is skipped', () => {
  expect(outcome(table('impression_id', 'i1'), { impressionWhen: 'impression_id=*' })).toEqual([SHOWN]);
  expect(outcome(table('opened', 'x', ''), { clickWhen: 'opened=*' })).toEqual([CLICK, 'skipped']);
  expect(outcome(objects({ type: 'profile_set' }, { '#type': 'user_setOnce' }))).toEqual(['skipped', 'skipped']);
});
