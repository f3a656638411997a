import { expect, test } from 'vitest';
import { MAX_LINE_LENGTH, MAX_REJECTED_TEXT } from '@/server/input/limits';
import { outcome, readText, TIME as T } from './support';

const CLICK = 'Jiangsu/Nanjing/u1/a1';

test.each([' ', '\t', ',', ';', '|', '\x01', ', ', '   '])(
  'all three layouts are read with %j between fields',
  (separator) => {
    const lines = [
      [T, 'Jiangsu', 'Nanjing', 'u1', 'a1'],
      [T, '192.0.2.7', 'u1', 'a1', 'JiangSu', 'NanJing'],
      ['u1', 'a1', '江苏', '南京', T / 1000],
    ];
    expect(outcome(lines.map((cells) => cells.join(separator)).join('\n'))).toEqual([
      CLICK,
      `${CLICK}/192.0.2.7`,
      CLICK,
    ]);
  },
);

test.each([
  [`${T} 6 7 64 16`, '6/7/64/16'],
  [`64 16 6 7 ${T}`, '6/7/64/16'],
  [`${T} Jiangsu Nanjing 007 401501121320267725`, 'Jiangsu/Nanjing/007/401501121320267725'],
  [`${T},Jiangsu,Nanjing,u1,a1,,`, CLICK],
  [`"${T}","Jiangsu","Nanjing","u1","a1"`, CLICK],
  [`${T},Ontario,"Thunder Bay, ON","u ""1""",="007"`, 'Ontario/Thunder Bay, ON/u "1"/007'],
  [`${T},Ontario,"Thunder\nBay",u1,a1`, 'Ontario/Thunder Bay/u1/a1'],
  [`${T} Ontario "Thunder Bay" u1 a1`, 'Ontario/Thunder Bay/u1/a1'],
  [`${T} Inner Mongolia Hohhot u1 a1`, 'Inner Mongolia/Hohhot/u1/a1'],
  [`u1 a1 Hong Kong Hong Kong ${T}`, 'Hong Kong/Hong Kong/u1/a1'],
  [`${T} 192.0.2.7 u1 a1 Inner Mongolia Baotou`, 'Inner Mongolia/Baotou/u1/a1/192.0.2.7'],
  ['2019-07-17 2:03:04 Inner Mongolia Hohhot u1 a1', 'Inner Mongolia/Hohhot/u1/a1'],
  ['2019-07-17 02:03:04 6 7 64 16', '6/7/64/16'],
  ['u1 a1 Jiangsu Nanjing 2019/7/17 2:03:04 AM', CLICK],
  ['[17/Jul/2019:02:03:04 +0800] Jiangsu Nanjing u1 a1', CLICK],
  [`${T} Jiangsu Nanjing a,b a1`, 'Jiangsu/Nanjing/a,b/a1'],
  [`${T},,,u1,a1`, 'Unknown/Unknown/u1/a1'],
  [`${T} Jiangsu  u1 a1`, 'Jiangsu/Unknown/u1/a1'],
  [`${T}\x01\\N\x01Nanjing\x01u1\x01a1`, 'Unknown/Nanjing/u1/a1'],
  [`${T}\t192.0.2.7\tu1\ta1\t\t`, 'Unknown/Unknown/u1/a1/192.0.2.7'],
  [`${T}\t192.0.2.7\tu1\ta1\tJiangsu`, 'Jiangsu/Unknown/u1/a1/192.0.2.7'],
  [`${T}\t\tu1\ta1\tJiangsu\t`, 'Jiangsu/Unknown/u1/a1'],
  [`${T}\t::ffff:192.0.2.7\tu1\ta1\tJiangsu\tNanjing`, `${CLICK}/192.0.2.7`],
  [`${T}\t[2001:DB8:0::1]:443\tu1\ta1\tJiangsu\tNanjing`, `${CLICK}/2001:db8::1`],
])('%j is %s', (line, wanted) => {
  expect(outcome(line)).toEqual([wanted]);
});

test.each([
  [`1511658000,a1,Jiangsu,Nanjing,${T}`, 'Jiangsu/Nanjing/1511658000/a1'],
  [`${T},Jiangsu,Nanjing,u1,1511658000`, 'Jiangsu/Nanjing/u1/1511658000'],
  [`${T},华东,南京,7,1511658000`, '华东/Nanjing/7/1511658000'],
  [`9876543210,16,6,7,${T}`, '6/7/9876543210/16'],
  ['1511658000,16,6,7,2019-07-17 02:03:04', '6/7/1511658000/16'],
  ['1511658000,a1,Jiangsu,Nanjing,never', 'bad_time'],
  ['never,Jiangsu,Nanjing,u1,1511658000', 'bad_time'],
  [`${T},6,7,64,1511658000`, 'ambiguous_layout'],
])('an id that looks like a time does not turn %s around', (line, wanted) => {
  expect(outcome(line)).toEqual([wanted]);
});

test.each([
  [`${T} Jiangsu Nanjing u1`, 'unknown_layout'],
  [`${T} Jiangsu Nanjing u1 a1 extra`, 'unknown_layout'],
  [`${T} Ontario Thunder Bay u1 a1`, 'unknown_layout'],
  [`${T} Inner Mongolia u1 a1`, 'unknown_layout'],
  [`64 16 Inner Mongolia ${T}`, 'unknown_layout'],
  [`${T},u1,a1,Jiangsu,Nanjing`, 'unknown_layout'],
  [`Jiangsu,Nanjing,u1,a1,${T}`, 'unknown_layout'],
  [`${T},192.0.2.7,Jiangsu,Nanjing,u1,a1`, 'unknown_layout'],
  [`${T} 192.0.2.7 100984  Beijing Beijing`, 'unknown_layout'],
  [`${T} 192.0.2.7 100984 Jiangsu`, 'unknown_layout'],
  ['user ad', 'unknown_layout'],
  [`${T},192.0.2.700,u1,a1,Jiangsu,Nanjing`, 'bad_ip'],
  [`${T},Jiangsu,Nanjing,,a1`, 'missing_field'],
  [`${T},Jiangsu,Nanjing,\\N,a1`, 'missing_field'],
  [`${T},Jiangsu,Nanjing,${'u'.repeat(65)},a1`, 'bad_id'],
  [`${T},Jiangsu,Nanjing,u\x1b1,a1`, 'bad_id'],
  [`${T},${'p'.repeat(65)},Nanjing,u1,a1`, 'bad_region'],
  [`${T},Jiangsu,Nanjing,4.01501E+17,a1`, 'spreadsheet_damage'],
  ['1.51166E+12,6,7,64,16', 'spreadsheet_damage'],
  [`${T},"Jiangsu,Nanjing,u1,a1`, 'bad_quotes'],
  ['9563300184000 Jiangsu Nanjing u1 a1', 'future_time'],
])('%j is rejected as %s', (line, wanted) => {
  expect(outcome(line)).toEqual([wanted]);
});

test('an id may have 64 characters, however many bytes they take', () => {
  expect(readText(`${T} Jiangsu Nanjing ${'😀'.repeat(64)} a1`).clicks[0].user).toBe('😀'.repeat(64));
});

test('a click may be up to a day ahead of the clock', () => {
  const ahead = (hours) => readText(`${Date.now() + hours * 3_600_000} Jiangsu Nanjing u1 a1`).clicks.length;
  expect([ahead(23), ahead(25)]).toEqual([1, 0]);
});

test('what could be read in two ways names the setting that settles it', () => {
  const details = readText(`${T} 6 7 64 1511658000\n01/02/2019 Jiangsu Nanjing u1 a1`).rejections.map(
    ({ detail }) => detail,
  );
  expect(details).toEqual([expect.stringContaining('KAFKA_COLUMNS'), expect.stringContaining('KAFKA_DATE_ORDER')]);
});

test('a rejection says where its line is, and an overlong line costs no neighbour', () => {
  const good = `${T} Jiangsu Nanjing u1 a1`;
  const { clicks, rejections } = readText(`${good}\r\n\r\n${'x'.repeat(MAX_LINE_LENGTH + 1)}\r${good}\n`, {}, 12);
  expect(clicks).toHaveLength(2);
  expect(rejections).toMatchObject([{ source: 'test', position: 'offset 12, line 3', reason: 'line_too_long' }]);
  expect(rejections[0].text).toHaveLength(MAX_REJECTED_TEXT + 1);
  expect(readText('junk\n', {}, 12).rejections).toMatchObject([{ position: 'offset 12', text: 'junk' }]);
});

test('with no header, only a first line that is set like a title is one', () => {
  const good = `${T} Jiangsu Nanjing u1 a1`;
  expect(outcome(`# exported today\n${good}`)).toEqual([CLICK]);
  expect(outcome(`Clicks of July\n\n${good}`)).toEqual([CLICK]);
  expect(outcome(`sep=;\n${good.replaceAll(' ', ';')}`)).toEqual([CLICK]);
  expect(outcome(`broken line\n${good}`)).toEqual([CLICK, 'unknown_layout']);
  expect(outcome(`${T} Jiangsu\n\n${good}`)).toEqual([CLICK, 'unknown_layout']);
});
