import { expect, test } from 'vitest';
import { createFormat } from '@/lib/i18n/format';
import { pickLanguage } from '@/lib/i18n/language';

test.each([
  [undefined, 'zh-CN,zh;q=0.9,en;q=0.8', 'zh'],
  [undefined, 'en;q=0.5, ZH-tw', 'zh'],
  [undefined, 'fr,zh;q=0.8,en;q=0.7', 'zh'],
  [undefined, 'zh;q=0,fr', 'en'],
  [undefined, null, 'en'],
  ['en', 'zh-CN', 'en'],
  ['klingon', 'zh-CN', 'zh'],
])('the choice %s with Accept-Language %s gives %s', (chosen, accepted, language) => {
  expect(pickLanguage(chosen, accepted)).toBe(language);
});

test.each(['en', 'zh'])('counts are shown in full in %s', (language) => {
  expect(createFormat(language, 'UTC').count(123456789)).toBe('123,456,789');
});

test('a share of nothing is a dash', () => {
  const { percent } = createFormat('en', 'UTC');
  expect([0.1234, 0, null, 0 / 0].map(percent)).toEqual(['12.3%', '0.0%', '–', '–']);
});

test('times are on the clock of the reporting zone, and withheld while it is unknown', () => {
  const midnight = '2026-03-09T16:00:00Z';
  expect(createFormat('en', 'Asia/Shanghai').dateTime(midnight)).toBe('2026-03-10 00:00:00');
  expect(createFormat('zh', 'Asia/Kolkata').clock(Date.parse(midnight))).toBe('21:30');
  expect(createFormat('en', undefined).clock(midnight)).toBe('–');
});

test('a day keeps its date in any zone', () => {
  expect(createFormat('en', 'Pacific/Honolulu').day('2026-03-10')).toBe('Mar 10, 2026');
  expect(createFormat('zh', 'Pacific/Kiritimati').day('2026-03-10')).toBe('2026年3月10日');
});

test('a duration is given in its largest whole unit', () => {
  const { duration } = createFormat('en', 'UTC');
  expect([40, 90_000, 180_000, 9_000_000].map(duration)).toEqual(['40 ms', '90 sec', '3 min', '2 hr']);
});
