import { z } from 'zod';
import type { QueryScope } from '@/lib/access';
import { MAX_ID_LENGTH } from '@/lib/click';
import { MINUTE_MS, TICK_MS } from '@/lib/days';
import { FILTER_FIELDS } from '@/lib/dimensions';
import { TRAFFIC_SORTS } from '@/lib/invalid-traffic';
import type { ViewName, Views } from '@/lib/views';
import type { ChangesData } from '@/lib/views/changes';
import { TREND_DAY_LIMITS } from '@/lib/views/dashboard';
import type { Filter } from '@/lib/views/filter';
import { loadChanges } from './changes/changes';
import type { Readers } from '@/server/click-log/log-query';
import { messageOf } from '@/server/errors';
import { scaled } from '@/server/jobs/repeating';
import { type View, view } from '@/server/live/view';
import { wholeNumber } from '@/server/settings/fields';
import type { BatchChange } from '@/server/store/batch/batch-changes';
import { hasConversions } from '@/server/store/conversions/rows';
import { showsConversions } from '@/server/store/conversions/sums';
import { findOfferedFilters, hasImpressions } from '@/server/store/dashboard/offered-filters';
import { findShownCurrency } from '@/server/store/terms/currency';
import { loadBreakdown, wantsChange } from './breakdown';
import { loadChoices } from './choices';
import { loadComparison } from './comparison';
import { loadTraffic } from './invalid-traffic';
import { loadAd, loadOverview } from './overview';
import {
  breakdownParams,
  dimensionParams,
  filterParams,
  optionalText,
  topParams,
  trafficParams,
  trendsParams,
  yesOrNo,
} from './params';
import { isBeforeFirstDay } from './period-before';
import { daysOf, Report, type ReportRequest, Reports } from './report';
import { loadSpend } from './spend';
import { loadStatus } from './status';
import { loadTop } from './top';
import { loadTrends } from './trends';

const paging = { page: wholeNumber(1, 1_000_000).default(1), pageSize: wholeNumber(1, 200).default(50) };

async function loadQuickChanges(report: Report): Promise<ChangesData> {
  const changes = await loadChanges(report, { isQuick: true });
  return (await isBeforeFirstDay(report)) ? { ...changes, clicksBefore: null, rows: [] } : changes;
}

export function dashboardViews(readers: Readers): View[] {
  const { calendar } = readers.store;
  const today = (): number => calendar.dayOf(Date.now());

  /** A view under the filter bar. It is loaded every minute too, which moves its window and "today" on. */
  function filtered<Name extends ViewName, Params extends Filter>(
    name: Name,
    params: z.ZodType<Params>,
    load: (report: Report, params: Params) => Promise<Views[Name]['data']>,
    options: Pick<View<NoInfer<Params>>, 'refreshMs' | 'pauseMs' | 'affectedBy'>,
  ): View {
    const requestOf = (filter: Filter, scope: QueryScope): ReportRequest => ({
      scope,
      filter,
      now: Date.now(),
      currency: readers.store.currency,
    });
    return view<Params, object>({
      name,
      access: 'reports',
      forAdvertisers: true,
      params: params.transform(checkDays),
      load: async (db, given, scope) => load(Report.in(db, calendar, requestOf(given, scope)), given),
      loadWithLog: (given, signal, scope) =>
        new Reports(readers, requestOf(given, scope), { signal }, true).runOnce((report) => load(report, given)),
      refreshMs: MINUTE_MS,
      ...options,
    });
  }

  /** Refuses an invalid range. Fills in the default range, so that equal requests share one load. */
  function checkDays<Params extends Filter>(params: Params, context: z.RefinementCtx): Params {
    try {
      daysOf(params, today());
    } catch (error) {
      context.addIssue(messageOf(error));
    }
    return (params.from ?? params.to) ? params : { range: 'today', ...params };
  }

  /** Windows of minutes and rank changes reach into the day before the range, or two on a short day. */
  function affectedBy(params: Filter, { edited, firstDay, lastDay }: BatchChange): boolean {
    const { from, to } = daysOf(params, today());
    return edited || (firstDay !== null && firstDay <= to && lastDay! >= from - 2);
  }

  const panels = z.strictObject({ ...filterParams, allFilters: yesOrNo });
  const adId = z
    .string()
    .trim()
    .min(1)
    .max(MAX_ID_LENGTH * 2);
  return [
    filtered('overview', panels, loadOverview, { refreshMs: TICK_MS }),
    filtered('comparison', panels, loadComparison, { pauseMs: 2000 }),
    filtered('changes', z.strictObject(filterParams), loadQuickChanges, { pauseMs: scaled(20_000) }),
    { ...filtered('spend', z.strictObject(filterParams), loadSpend, { pauseMs: 1000 }), access: 'money' },
    filtered(
      'regions',
      z.strictObject({ ...breakdownParams, ...paging }),
      async (report, params) =>
        (await loadBreakdown(report, params, { ...params, isForPeople: true, hasTrends: true })).data,
      { affectedBy: (params, change) => wantsChange(params) || affectedBy(params, change) },
    ),
    filtered('top', z.strictObject(topParams), loadTop, { affectedBy, pauseMs: 500 }),
    filtered(
      'trends',
      z.strictObject({ ...trendsParams, totalOnly: yesOrNo, spend: yesOrNo, conversions: yesOrNo }),
      (report, params) => loadTrends(report, params, TREND_DAY_LIMITS),
      { affectedBy: (params, change) => params.start !== undefined || affectedBy(params, change), pauseMs: 500 },
    ),
    filtered('ad', panels.extend({ adId }), loadAd, { affectedBy }),
    filtered(
      'invalidTraffic',
      z.strictObject({
        ...trafficParams,
        sort: z.enum(TRAFFIC_SORTS).default('filtered'),
        order: z.enum(['asc', 'desc']).default('desc'),
        page: z.int().min(1).default(1),
      }),
      loadTraffic,
      { pauseMs: 500 },
    ),
    view({
      name: 'choices',
      access: 'reports',
      forAdvertisers: true,
      params: z.strictObject({ field: z.enum(FILTER_FIELDS), search: optionalText, ...dimensionParams }),
      load: (db, params, scope) => loadChoices(db, scope, today(), params),
      pauseMs: 2000,
    }),
    view({
      name: 'filters',
      access: 'reports',
      forAdvertisers: true,
      params: z.strictObject({}),
      async load(db, _, scope) {
        const currency = await findShownCurrency(db, scope);
        const conversions =
          (await showsConversions(db, scope)) && (scope.seesMoney ? { currency: readers.store.currency } : {});
        const offered = await findOfferedFilters(db, scope);
        return {
          offered,
          hasImpressions: await hasImpressions(db, scope),
          ...(currency && { currency }),
          ...(conversions && { conversions }),
        };
      },
      pauseMs: 3000,
    }),
    view({
      name: 'status',
      access: 'reports',
      forAdvertisers: true,
      params: z.strictObject({}),
      async load(db, _, scope) {
        const status = await loadStatus(db, calendar, scope, Date.now());
        return scope.advertiser === null && (await hasConversions(db)) ? { ...status, hasConversions: true } : status;
      },
      refreshMs: 5000,
      pauseMs: 1000,
    }),
  ];
}
