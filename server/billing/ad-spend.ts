// What each ad spent on each day, and for whom. Statements and budgets are worked out from these rows.
import type { Days } from '@/lib/views/filter';
import { mapInTurns } from '@/server/columns/sliceable';
import type { Report } from '@/server/dashboard/report';
import { inDays } from '@/server/query/query';
import { type Charge, chargeOf, pricedMeasures, type PricedMeasure } from '@/server/query/spend';
import type { Price } from '@/server/store/terms/book';

export interface AdSpend extends Price, Charge, Record<PricedMeasure, number> {
  day: number;
  /** The ad's key in the store. */
  ad: number;
  adId: string;
  advertiser: string | null;
}

/**
 * One row for each day and ad that has a click or an impression, by day and then by the ad's key. It keeps to the
 * report's scope and filter, and follows `report.runner.terms()`.
 */
export async function listAdSpend(report: Report, days: Days = report.days, onlyAds?: number[]): Promise<AdSpend[]> {
  const terms = await report.runner.terms();
  const [range, within] = [inDays(days), onlyAds && { ad: onlyAds }];
  const measures = await pricedMeasures(report.runner, range);
  const sums = await report.sum({ measures, by: ['ad'], range, within, interval: 'day' });
  const ads = await report.runner.name('ad', [...new Set(sums.map(({ ad }) => ad))]);
  const dayOfTime = new Map([...new Set(sums.map(({ time }) => time))].map((at) => [at, report.calendar.dayOf(at)]));
  return mapInTurns(sums, (sum) => {
    const { ad, counted, filtered, owed, impressions, conversions } = sum;
    const { costed = 0, cost = 0, owedCosted = 0, owedCost = 0 } = sum;
    const day = dayOfTime.get(sum.time)!;
    const { adId, advertiser: listed } = ads.get(ad)!.ad!;
    const advertiser = terms.advertiserOf(ad, day, listed);
    const found = terms.prices[terms.priceNumberOf(ad, day)]!;
    const { model, price } = found;
    const { quantity, ownClicks, ownCost, spend } = chargeOf(found, sum);
    return {
      day,
      ad,
      adId,
      advertiser,
      model,
      price,
      counted,
      filtered,
      owed,
      impressions,
      conversions,
      costed,
      cost,
      owedCosted,
      owedCost,
      quantity,
      ownClicks,
      ownCost,
      spend,
    };
  });
}
