import { expect, it, onTestFinished, vi } from 'vitest';
import { Lanes, Pacer } from '@/server/live/pacer';

function pacerAfter(costs, leastPauseMs = 0) {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const lanes = new Lanes();
  const pacer = new Pacer(lanes, leastPauseMs);
  for (const cost of costs) pacer.record(cost);
  return [Object.keys(lanes).find((name) => lanes[name] === pacer.lane), pacer.waitMs];
}

it.each([
  ['a first load starts at once', [], 2000, ['first', 0]],
  ['a cheap view follows every batch', [20], 0, ['quick', 0]],
  ['one load that was held up changes nothing', [20, 900], 0, ['quick', 0]],
  ['a view keeps its own pause', [20], 2000, ['quick', 2000]],
  ['an expensive view waits three times its cost, apart from the cheap ones', [500, 600], 0, ['slow', 1500]],
  ['no view waits over ten seconds', [60_000], 0, ['slow', 10_000]],
])('%s', (_, costs, leastPauseMs, expected) => expect(pacerAfter(costs, leastPauseMs)).toEqual(expected));
