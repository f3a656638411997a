import { groupItems } from '@/lib/group-items';
import type { ProvinceTop, TopData } from '@/lib/views/dashboard';
import { type Ad, mostCountedFirst, type Subject } from '@/lib/views/rows';
import { inDays, type Row } from '@/server/query/query';
import { daysSoFar } from './period-before';
import { byCounted, leading } from './ranking';
import type { Report } from './report';

export const BY_PROVINCE_AND_AD = { measures: ['counted'], by: ['province', 'ad'] } as const;

export interface Ranking {
  province: Subject;
  /** Of all its ads. */
  counted: number;
  ads: { ad: Ad; counted: number }[];
}

/** The `n` most counted ads of each province, by the province's number. Ties go to the shorter id, then by code point. */
export async function rankByProvince(
  report: Report,
  rows: Row<'counted', 'province' | 'ad'>[],
  n: number,
): Promise<Map<number, Ranking>> {
  const groups = groupItems(rows, ({ province }) => province);
  const provinces = await report.runner.name('province', [...groups.keys()]);
  const rankings = new Map<number, Ranking>();
  for (const [province, ads] of groups) {
    const leaders = await leading(report, 'ad', ads, n, byCounted);
    rankings.set(province, {
      province: provinces.get(province)!,
      counted: ads.reduce((sum, { counted }) => sum + counted, 0),
      ads: leaders.map(({ subject, row }) => ({ ad: subject.ad!, counted: row.counted })),
    });
  }
  return rankings;
}

/** Ranks the clicks of the whole range, summed, and of the same range a day earlier. */
export async function loadTop(report: Report, { n }: { n: number }): Promise<TopData> {
  const { from, to } = daysSoFar(report);
  const earlier = await report.sumIfComplete({ ...BY_PROVINCE_AND_AD, range: inDays({ from: from - 1, to: to - 1 }) });
  const before = await rankByProvince(report, earlier ?? [], n);
  // One more than is shown, to see a tie for the last rank.
  const now = await rankByProvince(report, await report.sum(BY_PROVINCE_AND_AD), n + 1);
  const provinces = [...now].map(([id, { province, counted, ads }]): ProvinceTop => ({
    key: province.key,
    province: province.province!,
    counted,
    comparable: before.has(id),
    ads: ads.slice(0, n).map(({ ad, counted }, index) => ({
      key: ad.adId,
      ad,
      rank: index + 1,
      counted,
      tied: ads[index - 1]?.counted === counted || ads[index + 1]?.counted === counted,
      previousRank: (before.get(id)?.ads ?? []).findIndex((other) => other.ad.adId === ad.adId) + 1 || null,
    })),
  }));
  return { scope: await report.describe(), provinces: provinces.sort(mostCountedFirst) };
}
