import { expect, it } from 'vitest';
import { secondsToCatchUp } from '@/server/monitor/report';

const NOW = 1_000_000;
const samples = (...pairs) => pairs.map(([secondsAgo, lag]) => ({ at: NOW - secondsAgo * 1000, lag }));

it.each([
  ['no lag', 0, 0, [], 0],
  ['only what is on its way', 1500, 1000, samples([30, 1600]), 0],
  ['a lag that falls, more slowly than lines are counted', 9000, 1000, samples([20, 11_000], [10, 10_000]), 90],
  ['a burst that is being worked off', 9000, 1000, samples([30, 0], [20, 0], [10, 19_000]), 9],
  ['a lag that stood still and then began to fall', 9000, 1000, samples([30, 19_000], [10, 19_000]), 9],
  ['a lag that grows', 9000, 1000, samples([20, 7000], [10, 8000]), null],
  ['a peak that is too old to tell', 9000, 1000, samples([120, 50_000], [10, 9000]), null],
  ['a reader that has stopped', 9000, 0, samples([40, 20_000], [10, 9000]), null],
])('the time to catch up with %s', (_, lag, rate, history, seconds) => {
  expect(secondsToCatchUp(NOW, lag, rate, history)).toBe(seconds);
});
