// A surprise is minus the natural logarithm of a probability: 7 is about one in a thousand, and 14 one in a million.
import type { ClickSet } from './click-set';

/** Of seeing at least `count` independent events where `expected` are usual. */
export function poissonSurprise(count: number, expected: number): number {
  if (count <= expected) return 0;
  // Stirling's formula for the factorial, and a geometric series for the terms after the first.
  const first = count * Math.log(count / expected) - count + expected + 0.5 * Math.log(2 * Math.PI * count);
  return Math.max(0, first + Math.log(1 - expected / (count + 1)));
}

/** Of seeing at most `count` independent events where `expected` are usual. It is a lower limit. */
export function shortfallSurprise(count: number, expected: number): number {
  if (count >= expected) return 0;
  return expected - count + (count > 0 ? count * Math.log(count / expected) : 0);
}

/** Of seeing at least `share` in that many trials where `usual` is the usual share. It is a lower limit. */
export function shareSurprise(trials: number, share: number, usual: number): number {
  if (share <= usual) return 0;
  const rest = share < 1 ? (1 - share) * Math.log((1 - share) / (1 - usual)) : 0;
  return trials * (share * Math.log(share / usual) + rest);
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.floor(values.length * share)] ?? 0;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** How the clicks of all ads are spread over time. */
export class Rhythm {
  /** The clicks before each minute. */
  private readonly before: Int32Array;

  constructor({ second, size }: ClickSet) {
    let last = 0;
    for (let index = 0; index < size; index++) last = Math.max(last, second[index]!);
    const before = (this.before = new Int32Array(Math.floor(last / 60) + 2));
    for (let index = 0; index < size; index++) before[Math.floor(second[index]! / 60) + 1]!++;
    for (let minute = 1; minute < before.length; minute++) before[minute]! += before[minute - 1]!;
  }

  /** In the minutes that these seconds touch. */
  count(from: number, to: number): number {
    const at = (minute: number): number => this.before[Math.max(0, Math.min(minute, this.before.length - 1))]!;
    return at(Math.floor(to / 60) + 1) - at(Math.floor(from / 60));
  }

  /** The share of all clicks that is usual for these minutes. A burst in them hardly changes it. */
  share(from: number, to: number): number {
    const minutes = Math.floor(to / 60) - Math.floor(from / 60) + 1;
    const around = 180;
    return (
      ((this.count(from - around * 60, to + around * 60) / this.before.at(-1)!) * minutes) / (minutes + 2 * around)
    );
  }
}
