// The orders that an hour's clicks lead to. Only ordinary users buy.
import type { Click } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/days';
import { orderAfter } from '@/server/simulator/orders';
import { Random, scatter } from '@/server/simulator/random';

export const LONGEST_DELAY_MS = 2 * DAY_MS;
const SHORTEST_DELAY_MS = MINUTE_MS / 2;
const CHANNEL_FACTORS: Record<string, number> = { Search: 1.7, 'Partner apps': 0.6 };
/** These two show why an order may be unattributed: its buyer saw no ad, or its shop wrote UTC as the time in China. */
const NO_CLICK_SHARE = 0.04;
const WRONG_ZONE = { share: 0.005, shiftMs: -8 * HOUR_MS };

export interface Order {
  sentAt: number;
  conversion: Conversion;
}

/** From 0.6% to 1.8% by ad, before the channel. */
function conversionRate({ ad, channel }: Click): number {
  return (0.006 + 0.012 * scatter(Number(ad) * 13)) * (CHANNEL_FACTORS[channel ?? ''] ?? 1);
}

export function ordersOf(honestClicks: Click[], hour: number): Order[] {
  const random = new Random(1, hour);
  return honestClicks
    .filter((click) => random.next() < conversionRate(click))
    .map((click, number) => {
      const luck = random.next();
      const hasWrongZone = luck < WRONG_ZONE.share;
      // Most who buy do so within the hour.
      const delay = SHORTEST_DELAY_MS * (LONGEST_DELAY_MS / SHORTEST_DELAY_MS) ** (random.next() ** 1.6);
      const sentAt = click.time + Math.floor(hasWrongZone ? SHORTEST_DELAY_MS : delay);
      const time = sentAt + (hasWrongZone ? WRONG_ZONE.shiftMs : 0);
      const buyer = luck > 1 - NO_CLICK_SHARE ? { ...click, user: `9${click.user}` } : click;
      return { sentAt, conversion: orderAfter(buyer, time, `${hour}${String(number).padStart(3, '0')}`, random) };
    });
}
