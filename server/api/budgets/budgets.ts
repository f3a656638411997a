import { z } from 'zod';
import type { QueryScope } from '@/lib/access';
import { BUDGET_LEVELS, BUDGET_PERIODS, BUDGETS_PER_PAGE } from '@/lib/budgets';
import { compareIds, compareText } from '@/lib/click';
import { TICK_MS } from '@/lib/days';
import { columnTitles } from '@/lib/messages/columns';
import { BILLIONTHS, formatAmount } from '@/lib/money';
import {
  type AdBudget,
  adBudgetSchema,
  type BudgetPeriod,
  type BudgetRow,
  type BudgetsView,
} from '@/lib/schemas/budgets';
import { answerStoredTable } from '@/server/api/dashboard/answer-table';
import type { Budgets } from '@/server/budgets/budgets';
import { findRunOutTimes, runOutTimeOf } from '@/server/budgets/pace';
import { type AdStanding, type Budget, hasReached, type Period, type Standing } from '@/server/budgets/standing';
import { optionalText } from '@/server/dashboard/params';
import type { Report } from '@/server/dashboard/report';
import { Amount, namedColumns } from '@/server/export/columns';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { type View, view } from '@/server/live/view';
import { flag, wholeNumber } from '@/server/settings/fields';

const STATES: BudgetRow['state'][] = ['exhausted', 'stopped', 'low', 'open'];

const filterParams = {
  adId: optionalText.describe('One ad, by its exact id.'),
  advertiser: optionalText.describe("One advertiser's ads."),
};
type BudgetFilter = { adId?: string; advertiser?: string };

function isOfAdvertiser(name: string | null, filter: BudgetFilter, scope: QueryScope): boolean {
  return name === (scope.advertiser ?? name) && name === (filter.advertiser ?? name);
}

function selectAds({ ads }: Standing, filter: BudgetFilter, scope: QueryScope): AdStanding[] {
  return ads.filter(
    ({ adId, advertiser }) => adId === (filter.adId ?? adId) && isOfAdvertiser(advertiser, filter, scope),
  );
}

/** An advertiser's pace is that of all its ads, also of those that are not shown. */
function findTimes(report: Report, { ads }: Standing, shown: (Budget | undefined)[]): Promise<Map<Budget, number>> {
  const budgets = new Set(shown.filter(Boolean));
  return findRunOutTimes(
    report,
    ads.filter(({ own, ofAdvertiser }) => budgets.has(own) || budgets.has(ofAdvertiser)),
  );
}

export function budgetsEndpoint(budgets: Budgets, currency: string): Endpoint {
  const text = (amount: bigint): string => formatAmount(amount, BILLIONTHS, currency);
  const cell = (field: 'spentToday' | 'spentThisMonth' | 'leftToday') => (row: AdBudget) =>
    row[field] === null ? null : new Amount(row[field]);
  const columns = namedColumns<AdBudget>(columnTitles.budgets, {
    spentToday: cell('spentToday'),
    spentThisMonth: cell('spentThisMonth'),
    leftToday: cell('leftToday'),
  });

  function toRow(ad: AdStanding, times: Map<Budget, number>): AdBudget {
    const runsOutAt = runOutTimeOf(ad, times);
    return {
      adId: ad.adId,
      advertiser: ad.advertiser,
      spentToday: ad.spentToday === null ? null : text(ad.spentToday),
      spentThisMonth: ad.spentThisMonth === null ? null : text(ad.spentThisMonth),
      exhausted: ad.left === 0n,
      leftToday: text(ad.left),
      runsOutAt: runsOutAt === null ? null : new Date(runsOutAt).toISOString(),
      currency,
    };
  }

  return endpoint({
    method: 'GET',
    path: '/api/v1/budgets',
    access: 'budgets',
    forAdvertisers: true,
    summary: 'Each ad that is under a budget of its own or of its advertiser, in the order of their ids',
    query: z.object({
      ...filterParams,
      exhausted: flag.optional().describe('Only the ads that are exhausted, or only the others.'),
      ...tableParams,
    }),
    returns: pageSchema(adBudgetSchema),
    handle: (call) =>
      answerStoredTable(call, ({ scope, signal }) => ({
        name: 'budgets',
        columns,
        days: null,
        incompleteDays: () => Promise.resolve([]),
        page(cursor, limit) {
          const after = decodeCursor(cursor, z.string());
          const isWanted = ({ adId, left }: AdStanding): boolean =>
            (after === undefined || compareIds(adId, after) > 0) && call.query.exhausted !== (left !== 0n);
          return budgets.read(Date.now(), signal, async (standing, report) => {
            const { rows, next } = pageOf(
              selectAds(standing, call.query, scope).filter(isWanted),
              limit,
              ({ adId }) => adId,
            );
            const times = await findTimes(
              report,
              standing,
              rows.flatMap(({ own, ofAdvertiser }) => [own, ofAdvertiser]),
            );
            return { rows: rows.map((ad) => toRow(ad, times)), next };
          });
        },
      })),
  });
}

/** One row for each ad or advertiser that has a budget itself. Those that need a look come first. */
export function budgetsView(budgets: Budgets, currency: string): View {
  const text = (amount: bigint): string => formatAmount(amount, BILLIONTHS, currency);

  function toPeriod({ budget, used, over, left }: Period): BudgetPeriod {
    const amounts = { used: text(used), over: text(over) };
    if (budget === null) return { budget, ...amounts, left: null, share: null };
    return {
      budget: text(budget),
      ...amounts,
      left: text(left!),
      share: left ? Number((used * 1000n) / budget) / 1000 : 1,
    };
  }

  function loading(params: BudgetFilter & { page: number }, scope: QueryScope) {
    return async (standing: Standing, report: Report): Promise<BudgetsView['data']> => {
      const ads = selectAds(standing, params, scope);
      const adOf = new Map(ads.map((ad) => [ad.own, ad]));
      const isShown = (budget: Budget): boolean => {
        if (budget.ad) return adOf.has(budget);
        if (params.adId !== undefined) return ads[0]?.ofAdvertiser === budget;
        return isOfAdvertiser(budget.advertiser, params, scope);
      };
      const isAboutOne = (params.adId ?? params.advertiser ?? scope.advertiser) !== null;
      const all = standing.budgets
        .filter(isShown)
        .map((budget) => ({ budget, state: stateOf(budget, adOf.get(budget)) }))
        .sort(
          (a, b) =>
            (isAboutOne ? Number(!!a.budget.ad) - Number(!!b.budget.ad) : 0) ||
            STATES.indexOf(a.state) - STATES.indexOf(b.state) ||
            compareText(a.budget.advertiser ?? '', b.budget.advertiser ?? ''),
        );
      const page = Math.max(1, Math.min(params.page, Math.ceil(all.length / BUDGETS_PER_PAGE)));
      const shown = all.slice((page - 1) * BUDGETS_PER_PAGE, page * BUDGETS_PER_PAGE);
      const times = await findTimes(
        report,
        standing,
        shown.flatMap(({ budget }) => [budget, adOf.get(budget)?.ofAdvertiser]),
      );
      const rows = shown.map(({ budget, state }): BudgetRow => {
        const { ad, advertiser, daily, monthly } = budget;
        const runsOutAt = ad ? runOutTimeOf(adOf.get(budget)!, times) : (times.get(budget) ?? null);
        return {
          key: ad ? `ad ${ad.adId}` : `advertiser ${advertiser}`,
          ...{ adId: ad?.adId ?? null, name: ad?.name ?? null, advertiser },
          ...{ daily: toPeriod(daily), monthly: toPeriod(monthly), state, runsOutAt },
        };
      });
      const exhaustedAds = ads.filter(({ left }) => left === 0n).length;
      return { rows, currency, page, total: all.length, exhaustedAds };
    };
  }

  return view({
    name: 'budgets',
    access: 'money',
    forAdvertisers: true,
    params: z.strictObject({ ...filterParams, page: wholeNumber(1, 1_000_000).default(1) }),
    load: (db, params, scope) => budgets.readIn(db, Date.now(), loading(params, scope)),
    loadWithLog: (params, signal, scope) => budgets.read(Date.now(), signal, loading(params, scope)),
    refreshMs: TICK_MS,
    pauseMs: 1000,
  });
}

function stateOf(budget: Budget, ad: AdStanding | undefined): BudgetRow['state'] {
  if (budget.left === 0n) return 'exhausted';
  if (ad?.left === 0n) return 'stopped';
  return BUDGET_PERIODS.some((period) => hasReached(budget[period], BUDGET_LEVELS[0])) ? 'low' : 'open';
}
