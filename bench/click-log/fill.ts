// Writes one day of clicks straight into the click log, in time order. Only the sums by day and by ad are written, so do not serve this store.
import { DAY_MS, formatDay, MINUTE_MS } from '@/lib/days';
import { fillDimensions } from '@/bench/history/fill';
import { Random } from '@/server/simulator/random';
import { upsert } from '@/server/store/bulk';
import { COUNTED, emptyFacts, packVerdicts } from '@/server/store/click-log/entries';
import { insertLogRow, packEntries } from '@/server/store/click-log/rows';
import { findSubjects } from '@/server/store/dashboard/subjects';
import { lockClickLog, moveFoldPosition } from '@/server/store/fold/position';
import { sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';

const ROW_CLICKS = 25_000;
const CLICKS_PER_USER = 6;
const CHANNELS = [1, 2, 3, 4, 5];
const FILTERED_SHARE = 0.05;

/** The right answers for the most clicked ad in one province and for one user, counted here without the product's code. */
export interface Recount {
  adInProvince: { filter: { adId: string; province: string }; minutes: Map<number, number> };
  user: { id: string; times: number[] };
}

export interface FilledClick {
  number: number;
  time: number;
  user: string;
  /** Its key in the store. */
  ad: number;
  isCounted: boolean;
}

/** Each user has one address, and about 250 users share a network. */
function ipOf(user: string): string {
  const number = Number(user.slice(1));
  return `10.${(number >> 16) & 255}.${(number >> 8) & 255}.${number & 255}`;
}

/** `clickIdOf` is shown each click, and gives its click id. */
export async function fillLog(
  store: Store,
  day: number,
  clicks: number,
  clickIdOf?: (click: FilledClick) => string,
  hasIps: boolean = false,
): Promise<Recount> {
  await store.write(async (db) => {
    if ((await db.rows(sql`SELECT id FROM ads LIMIT 1`)).length > 0) throw new Error('The database must be empty.');
    await fillDimensions(db, { cities: 340, ads: 1000 });
    await upsert(
      db,
      { name: 'channels', columns: { id: 'int', name: 'key' } },
      CHANNELS.map((id) => [id, `Channel ${id}`]),
    );
  });
  const { cities, ads, provinces } = await store.read(async (db) => ({
    cities: await db.rows<{ id: number; province: number }>(
      sql`SELECT id, province_id AS province FROM cities ORDER BY id`,
    ),
    ads: await db.rows<{ id: number; code: string }>(sql`SELECT id, code FROM ads ORDER BY id`),
    provinces: await findSubjects(db, 'province'),
  }));
  const random = new Random(15);
  const pick = <Item>(items: Item[]): Item => items[Math.floor(random.next() ** 2 * items.length)]!;
  const [watchedAd, watchedProvince] = [ads[0]!, cities[0]!.province];
  const minutes = new Map<number, number>();
  const byAd = new Map(ads.map(({ id }) => [id, [0, 0]]));
  const user = { id: '', times: [] as number[] };

  for (let first = 0; first < clicks; first += ROW_CLICKS) {
    const length = Math.min(ROW_CLICKS, clicks - first);
    const facts = emptyFacts(length);
    const users: string[] = [];
    const clickIds: (string | null)[] = [];
    const indexes = new Uint8Array(length);
    for (let index = 0; index < length; index++) {
      const time = day * DAY_MS + Math.floor(((first + index) / clicks) * DAY_MS);
      const [city, ad] = [pick(cities), pick(ads)];
      const userId = `u${Math.floor((random.next() * clicks) / CLICKS_PER_USER)}`;
      facts.offset[index] = index;
      facts.time[index] = time;
      facts.province[index] = city.province;
      facts.city[index] = city.id;
      facts.ad[index] = ad.id;
      facts.channel[index] = pick(CHANNELS);
      facts.count[index] = 1;
      users.push(userId);
      indexes[index] = random.next() < FILTERED_SHARE ? 1 : 0;
      const isCounted = indexes[index] === 0;
      clickIds.push(clickIdOf?.({ number: first + index, time, user: userId, ad: ad.id, isCounted }) ?? null);
      byAd.get(ad.id)![indexes[index]!]!++;

      if (userId === (user.id ||= userId)) user.times.push(time);
      const minute = time - (time % MINUTE_MS);
      if (ad === watchedAd && city.province === watchedProvince) minutes.set(minute, (minutes.get(minute) ?? 0) + 1);
    }
    const none = new Array<null>(length).fill(null);
    const packed = await packEntries(facts, {
      user: users,
      ip: hasIps ? users.map(ipOf) : none,
      userAgent: none,
      clickId: clickIds,
    });
    const verdicts = await packVerdicts({ names: [COUNTED, 'daily_cap'], indexes });
    const row = { id: first + 1, day, kind: 'clicks', source: 'simulator', writtenAt: Date.now() } as const;
    await store.write((db) => insertLogRow(db, { ...row, ...packed, verdicts }));
  }
  // Otherwise every read of the sums would add the whole day as an unfolded tail.
  await store.write(async (db) => {
    await lockClickLog(db);
    await moveFoldPosition(db, clicks + 1);
    await db.run(sql`UPDATE totals SET log_entries = ${clicks + 1}`);
    const columns = { day: 'int', ad_id: 'int', counted: 'int', filtered: 'int' } as const;
    await upsert(
      db,
      { name: 'ad_days', columns },
      [...byAd].map(([ad, sums]) => [day, ad, ...sums]),
    );
    await db.run(sql`
      INSERT INTO days (day, date, counted, filtered, written_at)
      SELECT day, ${formatDay(day)}, SUM(counted), SUM(filtered), ${Date.now()} FROM ad_days GROUP BY day`);
  });
  return {
    adInProvince: { filter: { adId: watchedAd.code, province: provinces.get(watchedProvince)!.key }, minutes },
    user,
  };
}
