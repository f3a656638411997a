// Reports also ask which days, regions, labels, ads and prices there are. An advertiser gets those answers from here, so
// that they rest on its own data alone.
import type { QueryScope } from '@/lib/access';
import { ALL_DAYS } from '@/lib/days';
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import type { Days } from '@/lib/views/filter';
import { type Sums, SumsTotal } from '@/server/columns/sums';
import { type AdQuery, findAd, findAdNames, findAds, listAds } from '@/server/store/catalogue/find-ads';
import type { Session } from '@/server/store/session';
import { readTable } from '@/server/store/sums/read-sums';
import { AD_DAYS, AD_IMPRESSION_DAYS, SUM_TABLES, type SumTable } from '@/server/store/sums/tables';
import type { Price, TermsBook } from '@/server/store/terms/book';
import { findLatestDay, listDays, type StoredDay } from './days';
import { type Key, resolveFilter, selectByDays } from './selection';

/** Menus are made from this many of an advertiser's latest days with clicks, since all of them would be slow to read. */
const MENU_DAYS = 92;

/** By day, or else by the key. */
async function sumOwn(db: Session, scope: QueryScope, table: SumTable, days: Days, key?: Key): Promise<Sums> {
  const by = key ? ([`${key}_id`] as const) : [];
  const total = new SumsTotal(by.length + 1, table.values.length);
  for (const { selection, ...span } of await selectByDays(db, scope, {}, days)) {
    const filter = { ad_id: selection.ad };
    total.add(await readTable(db, { table, measures: table.values, span, filter, by, byTime: !key }));
  }
  return total.result();
}

/** A correction can leave a row of zeros behind. */
function keysWithCounts({ keys, values }: Sums): number[] {
  return [...keys.at(-1)!].filter((_, index) => values.some((column) => column[index] !== 0));
}

/** The days that have clicks in the scope, oldest first. */
export async function listDaysInScope(db: Session, scope: QueryScope, days: Days): Promise<StoredDay[]> {
  const stored = await listDays(db, days);
  if (scope.advertiser === null || stored.length === 0) return stored;
  const { keys, values } = await sumOwn(db, scope, AD_DAYS, { from: stored[0]!.day, to: stored.at(-1)!.day });
  const places = new Map([...keys[0]!].map((day, index) => [day, index]));
  return stored.flatMap((day) => {
    const [counted = 0, filtered = 0] = values.map((column) => column[places.get(day.day) ?? -1]);
    return counted + filtered > 0 ? { ...day, counted, filtered } : [];
  });
}

/** The latest day with clicks up to this one, or else the earliest after it. */
export async function findLatestDayInScope(db: Session, scope: QueryScope, day: number): Promise<number | null> {
  if (scope.advertiser === null) return findLatestDay(db, day);
  if ((await listDaysInScope(db, scope, { from: day, to: day })).length > 0) return day;
  const own = await listDaysInScope(db, scope, ALL_DAYS);
  return (own.findLast((each) => each.day <= day) ?? own[0])?.day ?? null;
}

export async function findMenuDays(db: Session, scope: QueryScope): Promise<Days | undefined> {
  const own = (await listDaysInScope(db, scope, ALL_DAYS)).slice(-MENU_DAYS);
  return own[0] && { from: own[0].day, to: own.at(-1)!.day };
}

/** The provinces, cities or labels that the advertiser's clicks have on these days. */
export async function findOwnKeys(
  db: Session,
  scope: QueryScope,
  key: Exclude<Key, 'ad'>,
  days: Days | undefined,
): Promise<number[]> {
  const table = SUM_TABLES.find(({ kind, keys }) => kind === 'clicks' && keys.join() === `day,${key}_id,ad_id`)!;
  return days ? keysWithCounts(await sumOwn(db, scope, table, days, key)) : [];
}

export async function hasOwnImpressions(db: Session, scope: QueryScope): Promise<boolean> {
  return keysWithCounts(await sumOwn(db, scope, AD_IMPRESSION_DAYS, ALL_DAYS)).length > 0;
}

/** The prices that hold on some day of an ad in the scope. */
export async function listPricesInScope(db: Session, scope: QueryScope, terms: TermsBook): Promise<Price[]> {
  if (scope.advertiser === null) return terms.prices;
  const numbers = new Set<number>();
  for (const { from, to, selection } of await selectByDays(db, scope, {}, ALL_DAYS)) {
    for (const ad of selection.ad!) {
      const changes = terms.changeDays('price', [ad]).filter((day) => day > from && day <= to);
      for (const day of [from, ...changes]) numbers.add(terms.priceNumberOf(ad, day));
    }
  }
  return [...numbers].map((number) => terms.prices[number]!);
}

/** An advertiser finds the ads that it has or had. Where one is now, and where its link leads there, is left out. */
export async function listAdsInScope(
  db: Session,
  scope: QueryScope,
  today: number,
  query: AdQuery,
): Promise<CatalogueAd[]> {
  const { advertiser } = scope;
  if (advertiser === null) return listAds(db, query);
  const { ad: ids } = await resolveFilter(db, scope, { advertiser: query.advertiser });
  if (query.listed === false || ids!.length === 0) return [];
  const search = advertiser.toLowerCase().includes(query.search?.toLowerCase() ?? '') ? undefined : query.search;
  const ads = await listAds(db, { ...query, ids, search, advertiser: undefined, listed: undefined });
  const current = new Set((await findAds(db, 'id', await listOwnAdsOn(db, scope, today))).map(({ adId }) => adId));
  return ads.map((ad) => ({ ...ad, advertiser, landingUrl: current.has(ad.adId) ? ad.landingUrl : null }));
}

/** To an advertiser, another's ad is like one that does not exist. */
export async function findAdInScope(
  db: Session,
  scope: QueryScope,
  today: number,
  adId: string,
): Promise<CatalogueAd | undefined> {
  const { advertiser } = scope;
  const ad = await findAd(db, adId);
  if (!ad || advertiser === null) return ad;
  if ((await resolveFilter(db, scope, { adId })).ad!.length === 0) return undefined;
  return {
    ...ad,
    advertiser,
    landingUrl: (await listOwnAdsOn(db, scope, today)).includes(ad.id) ? ad.landingUrl : null,
  };
}

export async function findAdNamesInScope(
  db: Session,
  scope: QueryScope,
  adIds: string[],
): Promise<Map<string, string>> {
  if (scope.advertiser === null) return findAdNames(db, adIds);
  const own = new Set((await resolveFilter(db, scope, {})).ad);
  const ads = await findAds(db, 'code', adIds);
  return new Map(ads.flatMap(({ id, adId, name }) => (own.has(id) && name !== null ? [[adId, name]] : [])));
}

async function listOwnAdsOn(db: Session, scope: QueryScope, day: number): Promise<number[]> {
  return (await selectByDays(db, scope, {}, { from: day, to: day }))[0]!.selection.ad!;
}
