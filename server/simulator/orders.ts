import type { Click } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import { formatAmount, MILLIONTHS } from '@/lib/money';
import { type Random, scatter } from './random';

/** An order by the click's user, on its ad. Each ad has a usual price, and an order is a whole number of tenths near it. */
export function orderAfter({ user, ad }: Click, time: number, orderId: string, random: Random): Conversion {
  const usual = 60 + 300 * scatter(Number(ad) * 11);
  const tenths = Math.round(10 * usual * (0.4 + 1.8 * random.next() * random.next()));
  return { time, clickId: null, user, orderId, ad, advertiser: null, value: BigInt(tenths) * 100_000n };
}

/** It names its event, so that it is skipped where only clicks are read. */
export function orderLine({ time, user, orderId, ad, value }: Conversion): string {
  const amount = formatAmount(value!, MILLIONTHS, 'CNY');
  return JSON.stringify({ event: 'purchase', timestamp: time, userId: user, adId: ad, orderId, value: amount });
}
