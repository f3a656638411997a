import { expect, it } from 'vitest';
import { formatDay, parseDay } from '@/lib/days';
import { daysOfRange } from '@/lib/views/filter';
import { stepPeriod } from '@/lib/views/periods';

it.each([
  ['this-month', '2024-03-10', '2024-03-01', '2024-03-10'],
  ['this-month', '2024-03-01', '2024-03-01', '2024-03-01'],
  ['last-month', '2024-03-31', '2024-02-01', '2024-02-29'],
  ['last-month', '2025-01-01', '2024-12-01', '2024-12-31'],
])('%s on %s runs from %s to %s', (range, today, ...days) => {
  const { from, to } = daysOfRange(range, parseDay(today));
  expect([from, to].map(formatDay)).toEqual(days);
});

it.each([
  [{ range: 'today' }, -1, { range: 'yesterday' }],
  [{ range: 'today' }, 1, null],
  [{ range: 'yesterday' }, -1, { from: '2024-03-08', to: '2024-03-08' }],
  [{ range: '7d' }, -1, { from: '2024-02-26', to: '2024-03-03' }],
  [{ from: '2024-02-26', to: '2024-03-03' }, 1, { range: 'this-week' }],
  [{ range: 'this-week' }, -1, { range: 'last-week' }],
  [{ from: '2024-01-11', to: '2024-02-09' }, 1, { range: '30d' }],
  [{ from: '2024-03-06', to: '2024-03-08' }, 1, { from: '2024-03-08', to: '2024-03-10' }],
  [{ range: 'this-month' }, -1, { range: 'last-month' }],
  [{ range: 'last-month' }, -1, { from: '2024-01-01', to: '2024-01-31' }],
  [{ range: 'last-month' }, 1, { range: 'this-month' }],
  [{ from: '2024-01-01', to: '2024-01-31' }, -1, { from: '2023-12-01', to: '2023-12-31' }],
  [{ from: '2024-01-01', to: '2024-01-31' }, 1, { range: 'last-month' }],
])('on 10 March, %o steps by %i to %o', ({ range, from, to }, step, wanted) => {
  const today = parseDay('2024-03-10');
  const days = range ? daysOfRange(range, today) : { from: parseDay(from), to: parseDay(to) };
  expect(stepPeriod(days, range, step, today)).toEqual(wanted);
});
