// The demo's money: prices, budgets that run out, and closed months that late clicks have changed since.
import { HOUR_MS, monthOf } from '@/lib/days';
import { MILLIONTHS, parseAmount } from '@/lib/money';
import { monthAfter, monthBefore } from '@/lib/statements';
import { issueStatements } from '@/server/closing/closing';
import type { Runtime } from '@/server/runtime';
import { getPositions, movePositions, type PositionMove } from '@/server/store/batch/positions';
import { findAds } from '@/server/store/catalogue/find-ads';
import type { AdTerms } from '@/server/store/terms/book';
import { fixCurrency, saveAdTerms, saveAdvertiserTerms } from '@/server/store/terms/terms';
import { DEMO_ADS } from './catalogue';
import { HISTORY_HOURS } from './demo-traffic';
import { scriptHour } from './script';

const PREFIX = 'demo:billing:';
const CLICK_PRICES = ['0.45', '0.80', '0.335', '1.20', '0.60', '0.95', '0.28'];
const LATE_CLICKS = 300;
/** The last ad has no price, so that the checklist has something to show. */
const PRICED_ADS = DEMO_ADS.filter(({ adId }) => adId !== String(DEMO_ADS.length));

const amount = (text: string): bigint => parseAmount(text, MILLIONTHS);
const once = (step: string): PositionMove[] => [{ source: PREFIX + step, from: null, to: { offset: 1, proof: '' } }];

/** The history takes minutes to fill, so a small month from before it is closed at once. */
export async function seedDemoBilling(runtime: Runtime, now: number): Promise<void> {
  const { store, pipeline } = runtime;
  const month = monthBefore(monthOf(store.calendar.dayOf(now - HISTORY_HOURS * HOUR_MS)).from);
  if (await isDone(runtime, 'first month')) return;
  await store.change(async (db) => {
    if ((await movePositions(db, once('terms'))).length > 0) return;
    await fixCurrency(db, store.currency);
    const keys = new Map(
      (
        await findAds(
          db,
          'code',
          PRICED_ADS.map(({ adId }) => adId),
        )
      ).map(({ adId, id }) => [adId, id]),
    );
    await saveAdTerms(
      db,
      PRICED_ADS.map((ad) => ({ ad: keys.get(ad.adId)!, day: month, ...termsOf(ad) })),
    );
    const budgets = { dailyBudget: null, monthlyBudget: amount('60000') };
    await saveAdvertiserTerms(db, [{ advertiser: DEMO_ADS[4]!.advertiser, day: month, ...budgets }]);
  });
  const { clicks } = lastHourOf(runtime, month);
  await pipeline.submit({ source: 'simulator', clicks, rejections: [], moves: once('first clicks') });
  await closeAndAdjust(runtime, month, 'first month');
}

/** Call it when the history is whole. Months that end later are left for the visitor to close. */
export function closeDemoHistory(runtime: Runtime, now: number): Promise<void> {
  return closeAndAdjust(runtime, monthBefore(monthOf(runtime.store.calendar.dayOf(now)).from), 'history');
}

function termsOf({ adId, adType }: (typeof DEMO_ADS)[number]): Omit<AdTerms, 'ad' | 'day'> {
  const isByImpressions = adType === 'Splash';
  return {
    advertiser: null,
    model: isByImpressions ? 'cpm' : 'cpc',
    price: amount(isByImpressions ? '12.50' : CLICK_PRICES[Number(adId) % CLICK_PRICES.length]!),
    // One runs out in the course of each day, and the other in the first hours of the month.
    dailyBudget: adId === '1' ? amount('3000') : null,
    monthlyBudget: adId === '3' ? amount('200') : null,
  };
}

function lastHourOf({ store: { calendar } }: Runtime, month: number): ReturnType<typeof scriptHour> {
  return scriptHour(calendar, Math.floor(calendar.startOf(monthAfter(month)) / HOUR_MS) - 1);
}

async function isDone({ store }: Runtime, step: string): Promise<boolean> {
  return (await store.read((db) => getPositions(db, PREFIX))).has(PREFIX + step);
}

async function closeAndAdjust(runtime: Runtime, month: number, step: string): Promise<void> {
  if (await isDone(runtime, step)) return;
  await issueStatements(runtime, month, { actor: 'demo', note: null });
  const late = lastHourOf(runtime, month).clicks.slice(-LATE_CLICKS);
  const clicks = late.map((click, index) => ({ ...click, user: `late-${index}`, clickId: null }));
  await runtime.pipeline.submit({ source: 'simulator', clicks, rejections: [], moves: once(step) });
}
