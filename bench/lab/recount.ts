import { adId, type Load, SHAPES, userId } from './load';
import type { Database } from './lab';

const CAP = 100;

export interface Recount {
  counted: number;
  userRows: number;
  /** By `province/city/ad`. */
  stats: Map<string, number>;
  blocked: Set<string>;
}

/** The default rules, on a load whose clicks are all on one day and in order for each user. */
export function recount(load: Load): Recount {
  const { users, ads } = SHAPES[load.shape];
  const perUser = new Uint8Array(users * 2 * ads);
  const perPlace = new Int32Array(load.places.length * ads);
  const blocked = new Set<number>();
  const next = load.clicks();
  let counted = 0;
  let userRows = 0;
  for (let index = 0; index < load.size; index++) {
    const { user, ad, place } = next();
    if (perUser[user * ads + ad] === CAP) blocked.add(user);
    if (blocked.has(user)) continue;
    if (perUser[user * ads + ad]!++ === 0) userRows++;
    perPlace[place * ads + ad]!++;
    counted++;
  }
  const stats = new Map<string, number>();
  perPlace.forEach((clicks, index) => {
    const { province, city } = load.places[Math.floor(index / ads)]!;
    if (clicks > 0) stats.set(`${province}/${city}/${adId(index % ads)}`, clicks);
  });
  return { counted, userRows, stats, blocked: new Set([...blocked].map(userId)) };
}

function topThreeClicks({ stats }: Recount): number {
  const provinces = new Map<string, Map<string, number>>();
  for (const [key, clicks] of stats) {
    const [province, , ad] = key.split('/') as [string, string, string];
    const ads = provinces.get(province) ?? new Map<string, number>();
    provinces.set(province, ads.set(ad, (ads.get(ad) ?? 0) + clicks));
  }
  const best = [...provinces.values()].flatMap((ads) => [...ads.values()].sort((a, b) => b - a).slice(0, 3));
  return best.reduce((sum, clicks) => sum + clicks, 0);
}

/** How the five named tables differ from the recount, as phrases. None means exact. */
export async function differences(database: Database, wanted: Recount, storesUsers: boolean = true): Promise<string[]> {
  const one = async (query: string): Promise<number> => Number((await database.query(query))[0]![0]);
  const stats = await database.query(`SELECT CONCAT(province, '/', city, '/', ad_id), click_count FROM ad_stat`);
  const blocked = await database.query('SELECT user_id FROM ad_blacklist');
  const [userRows, userClicks] = (
    await database.query('SELECT COUNT(*), SUM(click_count) FROM ad_user_click_count')
  )[0]!;
  const checks: [string, number, number][] = [
    ['clicks in ad_stat', stats.reduce((sum, [, clicks]) => sum + Number(clicks), 0), wanted.counted],
    [
      'right rows in ad_stat',
      stats.filter(([key, clicks]) => wanted.stats.get(String(key)) === Number(clicks)).length,
      wanted.stats.size,
    ],
    ['clicks in ad_click_trend', await one('SELECT SUM(click_count) FROM ad_click_trend'), wanted.counted],
    ['clicks in ad_province_top3', await one('SELECT SUM(click_count) FROM ad_province_top3'), topThreeClicks(wanted)],
    ['clicks in ad_user_click_count', Number(userClicks), storesUsers ? wanted.counted : 0],
    ['rows in ad_user_click_count', Number(userRows), storesUsers ? wanted.userRows : 0],
    ['rows in ad_blacklist', blocked.length, wanted.blocked.size],
    [
      'right rows in ad_blacklist',
      blocked.filter(([user]) => wanted.blocked.has(String(user))).length,
      wanted.blocked.size,
    ],
  ];
  return checks.filter(([, got, right]) => got !== right).map(([what, got, right]) => `${got} ${what}, not ${right}`);
}
