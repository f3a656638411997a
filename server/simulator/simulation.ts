import type { Click } from '@/lib/click';
import { type Layout, spoil } from './layouts';
import { orderAfter, orderLine } from './orders';
import { Random } from './random';
import { type Audience, Traffic } from './traffic';

/** An order follows one of so many latest clicks. */
const RECENT_CLICKS = 2000;

export interface Scenario extends Audience {
  seed: number;
  fraudsters: number;
  /** Shares of all lines, from 0 to 1. */
  fraudShare: number;
  badShare: number;
  conversionShare?: number;
}

export interface SimulatedLine {
  /** For a producer that keys its messages by user. */
  user: string;
  text: string;
  isConversion?: boolean;
}

/** Gives the next line of a scenario, for a click at `time`. The same scenario and times give the same lines. */
export function simulateLines(scenario: Scenario, layout: Layout): (time: number) => SimulatedLine {
  const { seed, fraudsters, fraudShare, badShare, conversionShare = 0 } = scenario;
  const random = new Random(seed);
  const traffic = new Traffic(scenario, random);
  const recent: Click[] = [];
  let [clicks, orders] = [0, 0];
  return (time) => {
    if (recent.length > 0 && random.next() < conversionShare) {
      const order = orderAfter(
        random.pick(recent),
        time,
        `${seed}-${Math.floor(time).toString(36)}-${++orders}`,
        random,
      );
      return { user: order.user!, text: orderLine(order), isConversion: true };
    }
    const click =
      fraudsters > 0 && random.next() < fraudShare
        ? traffic.fraudulentClick(time, random.below(fraudsters))
        : traffic.honestClick(time);
    const isBad = random.next() < badShare;
    if (conversionShare > 0 && !isBad && traffic.isHonest(click)) recent[clicks++ % RECENT_CLICKS] = click;
    return { user: click.user, text: layout.line(isBad ? spoil(click, random) : click) };
  };
}
