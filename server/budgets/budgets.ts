// Keeps the budgets' standing for the route, the pages, the alerts and Redis. Ad servers ask for it every second, so
// only today and the earlier days that have changed are read again.
import { isDeepStrictEqual } from 'node:util';
import { EVERYTHING } from '@/lib/access';
import { monthOf } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { listAdSpend } from '@/server/billing/ad-spend';
import type { Readers } from '@/server/click-log/log-query';
import { Report, Reports } from '@/server/dashboard/report';
import { getBatchChange } from '@/server/store/batch/batch-changes';
import { findDayVersions, type ListedAd, listOwnedAds } from '@/server/store/budgets/budgets';
import type { Session } from '@/server/store/session';
import type { TermsBook } from '@/server/store/terms/book';
import {
  adsThatCount,
  type Earlier,
  hasBudgets,
  type SpendRow,
  type Standing,
  standingOn,
  sumEarlier,
} from './standing';

/** With more ads than this, reading all ads is quicker than listing these in each statement. */
const MOST_ADS_LISTED = 2000;

/** What was read last. It is replaced whole, since several readers may be at work. */
interface Known {
  seq: number;
  terms: TermsBook;
  ads: ListedAd[];
  versions: Map<number, number>;
  earlierRows: Map<number, SpendRow[]>;
  earlier: Earlier;
  standing: Standing;
}

type Work<T> = (standing: Standing, report: Report) => T | Promise<T>;

export class Budgets {
  private known: Known | undefined;

  constructor(private readonly readers: Readers) {}

  /** The standing is that of all advertisers, so `work` must keep to the caller's scope. */
  read<T>(now: number, signal: AbortSignal, work: Work<T>): Promise<T> {
    const reports = new Reports(this.readers, { scope: EVERYTHING, filter: {}, now }, { signal });
    return reports.runOnce(async (report) => work(await this.load(report), report));
  }

  /** The same in the caller's transaction. It throws NeedsClickLog when clicks with their own costs are owed. */
  async readIn<T>(db: Session, now: number, work: Work<T>): Promise<T> {
    const report = Report.in(db, this.readers.store.calendar, { scope: EVERYTHING, filter: {}, now });
    return work(await this.load(report), report);
  }

  private async load(report: Report): Promise<Standing> {
    const { today, runner } = report;
    const terms = await runner.terms();
    const known =
      this.known?.terms.version === terms.version && this.known.standing.today === today ? this.known : undefined;
    if (!known && !hasBudgets(terms, today)) return { today, ads: [], budgets: [] };

    // These are read before the spend, so whatever changes in between is read again the next time.
    const { change, versions, ads } = await runner.read(async (db) => {
      const change = await getBatchChange(db, known?.seq ?? null);
      const ads = known && !change?.edited ? known.ads : adsThatCount(await listOwnedAds(db), terms, today);
      return { change, ads, versions: await findDayVersions(db, { from: monthOf(today).from, to: today }) };
    });
    if (known && !change && isDeepStrictEqual(known.versions, versions)) return known.standing;

    const kept = known && isDeepStrictEqual(known.ads, ads) ? known : undefined;
    const stale = [...versions.keys()].filter((day) => day === today || kept?.versions.get(day) !== versions.get(day));
    const rows = groupItems(await readSpend(report, stale, ads), ({ day }) => day);
    const earlierRows = new Map(kept?.earlierRows);
    for (const day of stale.slice(0, -1)) earlierRows.set(day, rows.get(day) ?? []);
    const earlier = kept && stale.length === 1 ? kept.earlier : sumEarlier([...earlierRows.values()].flat(), terms);
    const standing = standingOn(today, ads, terms, earlier, rows.get(today) ?? []);
    this.known = { seq: change?.seq ?? known!.seq, terms, ads, versions, earlierRows, earlier, standing };
    return standing;
  }
}

/** `days` are in order. Those that follow each other are read together. */
async function readSpend(report: Report, days: number[], ads: ListedAd[]): Promise<SpendRow[]> {
  const keys = new Set(ads.map(({ ad }) => ad));
  const rows: SpendRow[] = [];
  for (const from of days.filter((day) => !days.includes(day - 1))) {
    const to = days.find((day) => day >= from && !days.includes(day + 1))!;
    for (const row of await listAdSpend(report, { from, to }, keys.size <= MOST_ADS_LISTED ? [...keys] : undefined)) {
      const { day, ad, advertiser, spend, counted, owed } = row;
      if (keys.has(ad)) rows.push({ day, ad, advertiser, spend, counted, owed });
    }
  }
  return rows;
}
