import { ClicksLink, clicksOf } from '@/components/click-log/clicks-link';
import { usePageLinkColumn } from '@/components/dashboard/page-link-column';
import { SubjectLabel, useNames } from '@/components/filters';
import { type Column, Sparkline, useFormat, useLanguage, useLive, useMessages, useToday } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { differenceOf, figureNamed, FIGURES, isOfSpend, type SpendFigures } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import type { BreakdownRow } from '@/lib/views/breakdown';
import { invalidRate } from '@/lib/views/rows';
import { Change, CostPerClick, Ctr, Loading, Spend, useConversionFigures, useCurrency, Users } from './figures';
import type { Breakdown } from './use-breakdown';

/** On a narrow screen the figures scroll sideways, and the names stay. */
export function useMeasureColumns({ filter, query: { data }, withUsers, columns }: Breakdown): Column<BreakdownRow>[] {
  const t = useMessages(breakdownMessages);
  const shared = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const names = useNames();
  const pageLink = usePageLinkColumn();
  const hasImpressions = useLive('filters', {}).data?.hasImpressions;
  const today = useToday();
  const currency = useCurrency();
  const lang = useLanguage();
  const converted = useConversionFigures();
  if (!data) return [];

  const { by, rows, totals, trendDays } = data;
  const most = Math.max(...rows.map((row) => row.counted));
  const users = new Map(withUsers.stale ? [] : withUsers.data?.rows.map((row) => [row.key, row]));
  // Where spend needs the click log, it comes with the users.
  const spendOf = (row: BreakdownRow): Partial<SpendFigures> | undefined =>
    row.spend !== undefined ? row : withUsers.error ? { spend: null, costPerClick: null } : users.get(row.key);
  function figure(key: string, header: string, cell: Column<BreakdownRow>['cell']): Column<BreakdownRow> {
    return { key, header, cell, numeric: true, sortable: key !== 'share', className: 'w-22' };
  }
  const trend: Column<BreakdownRow> = {
    key: 'trend',
    header: t.trend(rows[0]?.trend?.length ?? 0),
    numeric: true,
    className: 'w-26',
    cell: ({ trend = [], ...row }) => (
      <Sparkline
        label={t.trendOf(names.subject(row)!)}
        values={trend}
        peak={Math.max(...trend.map(Number))}
        isLastUnfinished={trendDays?.to === today}
        className="w-22"
      />
    ),
  };

  const difference = figure('difference', FIGURES.difference.title[lang], (row) => {
    const clicks = differenceOf(row);
    return clicks === null ? NO_VALUE : format.change(clicks);
  });

  const name: Column<BreakdownRow> = {
    key: 'name',
    header: shared.dimension[by],
    sortable: true,
    cell: (row) => <SubjectLabel subject={row} />,
    share: (row) => row.counted / most,
    className: 'bg-surface sticky left-0 z-10 min-w-36 sm:min-w-48',
  };
  const first = [
    name,
    figure('counted', common.counted, (row) => (
      <ClicksLink to={clicksOf({ ...filter }, row)} verdict="counted" count={row.counted} />
    )),
    currency ? figure('spend', t.spend, (row) => <Spend marksUnpriced of={spendOf(row)} />) : [],
  ];
  const last = by === 'ad' || by === 'advertiser' ? pageLink : [];
  if (columns === 'conversions') {
    const figures = converted.names.map((key) =>
      figure(key, figureNamed(key).title[lang], (row) =>
        isOfSpend(key) && !spendOf(row) ? <Loading /> : converted.show(key, { ...spendOf(row), ...row }),
      ),
    );
    return [...first, ...figures, last].flat();
  }
  return [
    ...first,
    currency ? figure('costPerClick', t.cpc, (row) => <CostPerClick of={spendOf(row)} />) : [],
    trendDays ? [] : figure('share', shared.share, (row) => format.percent(row.counted / totals.counted)),
    figure('users', t.users, (row) => (
      <Users to={clicksOf({ ...filter }, row)} of={withUsers.error ? { users: null } : users.get(row.key)} />
    )),
    hasImpressions ? figure('impressions', t.impressions, (row) => format.count(row.impressions)) : [],
    hasImpressions ? figure('ctr', t.ctr, (row) => <Ctr of={row} />) : [],
    trendDays
      ? []
      : figure('filtered', common.filtered, (row) => (
          <ClicksLink to={clicksOf({ ...filter }, row)} verdict="filtered" count={row.filtered} />
        )),
    figure('invalidRate', common.invalidRate, (row) => format.percent(invalidRate(row))),
    trendDays ? [figure('change', t.change, (row) => <Change of={row} />), difference, trend] : [],
    last,
  ].flat();
}
