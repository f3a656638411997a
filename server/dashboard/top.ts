import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ProvinceTop, TopData } from '@/lib/views/dashboard';
import { type Ranked, rankAds, withinProvince } from '@/server/store/reports/rank-ads';
import { findSubjects } from '@/server/store/reports/subjects';
import { sumDays } from '@/server/store/reports/sum-days';
import { findPeriods, type Periods } from '@/server/store/reports/weeks';
import { mostCountedFirst } from './breakdown';
import { type Question, scopeOf } from './question';

/** Ranks the clicks of the whole range, summed. */
export async function loadTop(question: Question, { n }: { n: number }): Promise<TopData> {
  const { db, days, selection } = question;
  const periods = await findPeriods(db, days);
  const dayBefore = await findPeriods(db, { from: days.from - 1, to: days.to - 1 });
  const sums = (await sumDays(db, selection, periods, 'province')).filter(({ counted }) => counted > 0);

  const rankings: { id: number; counted: number; now: Ranked[]; before: Ranked[] }[] = [];
  for (const { id, counted } of sums) {
    const within = await withinProvince(db, selection, id);
    const rank = (during: Periods): Promise<Ranked[]> => rankAds(db, within, during, n);
    rankings.push({ id, counted, now: await rank(periods), before: await rank(dayBefore) });
    // SQLite answers without ever leaving the event loop to others.
    await nextTurn();
  }

  const regions = await findSubjects(
    db,
    'province',
    sums.map(({ id }) => id),
  );
  const ads = await findSubjects(
    db,
    'ad',
    rankings.flatMap(({ now }) => now.map(({ id }) => id)),
  );
  const provinces = rankings.map(({ id, counted, now, before }): ProvinceTop => ({
    key: regions.get(id)!.key,
    province: regions.get(id)!.province!,
    counted,
    comparable: before.length > 0,
    ads: now.map(({ id, counted, tied }, place) => ({
      key: ads.get(id)!.key,
      ad: ads.get(id)!.ad!,
      rank: place + 1,
      counted,
      tied,
      previousRank: before.findIndex((ad) => ad.id === id) + 1 || null,
    })),
  }));
  return { scope: await scopeOf(question), provinces: provinces.sort(mostCountedFirst) };
}
