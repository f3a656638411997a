import { expect, test } from 'vitest';
import { Calendar } from '@/lib/calendar';
import { compareIds } from '@/lib/click';
import { formatDay, parseDay } from '@/lib/days';

test.each([
  ['Asia/Shanghai', '2024-03-02', '2024-03-01T16:00:00.000Z'],
  ['Asia/Kathmandu', '2024-03-02', '2024-03-01T18:15:00.000Z'],
  ['Pacific/Kiritimati', '2024-03-02', '2024-03-01T10:00:00.000Z'],
  ['America/Sao_Paulo', '2018-11-04', '2018-11-04T03:00:00.000Z'],
  ['America/Havana', '2023-11-05', '2023-11-05T04:00:00.000Z'],
])('in %s, %s starts at %s', (zone, date, instant) => {
  const calendar = new Calendar(zone);
  const start = calendar.startOf(parseDay(date));
  expect(new Date(start).toISOString()).toBe(instant);
  expect(formatDay(calendar.dayOf(start))).toBe(date);
  expect(calendar.dayOf(start - 1)).toBe(parseDay(date) - 1);
});

test('the clock is right on both sides of a change in the middle of an hour', () => {
  const change = Date.parse('2023-09-30T15:30:00Z');
  const calendar = new Calendar('Australia/Lord_Howe');
  expect([change - 1, change].map((time) => calendar.clockOf(time))).toEqual(['01:59', '02:30']);
});

test.each(['2023-02-29', '2023-2-3', '20230203', ''])('"%s" is not a day', (text) => {
  expect(parseDay(text)).toBeNull();
});

test('ids sort by length and then by code point', () => {
  expect(['10', '😀', 'a', '9', 'Ａ', '007'].sort(compareIds)).toEqual(['9', 'a', 'Ａ', '😀', '10', '007']);
});
