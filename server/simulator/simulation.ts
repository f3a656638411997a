import { type Layout, spoil } from './layouts';
import { Random } from './random';
import { type Audience, Traffic } from './traffic';

export interface Scenario extends Audience {
  seed: number;
  fraudsters: number;
  /** Shares of all lines, from 0 to 1. */
  fraudShare: number;
  badShare: number;
}

export interface SimulatedLine {
  /** For a producer that keys its messages by user. */
  user: string;
  text: string;
}

/** Gives the next line of a scenario, for a click at `time`. The same scenario and times give the same lines. */
export function simulateLines(scenario: Scenario, layout: Layout): (time: number) => SimulatedLine {
  const { seed, fraudsters, fraudShare, badShare } = scenario;
  const random = new Random(seed);
  const traffic = new Traffic(scenario, random);
  return (time) => {
    const click =
      fraudsters > 0 && random.next() < fraudShare
        ? traffic.fraudulentClick(time, random.below(fraudsters))
        : traffic.honestClick(time);
    return { user: click.user, text: layout.line(random.next() < badShare ? spoil(click, random) : click) };
  };
}
