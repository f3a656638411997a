'use client';

import clsx from 'clsx';
import { Monitor } from 'lucide-react';
import type { ReactNode } from 'react';
import { BudgetsPanel } from '@/components/budgets/budgets-panel';
import { ChartPanel } from '@/components/dashboard/chart-panel';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { LeadersPanel } from '@/components/dashboard/leaders-panel';
import { ReportLink } from '@/components/dashboard/subject-pages';
import { usePanels } from '@/components/dashboard/use-panels';
import { useFilter, useIncludesToday } from '@/components/filters';
import { ButtonLink, useLive, useMessages, useSession, withQuery } from '@/components/ui';
import { overviewMessages } from '@/lib/messages/dashboard';
import { filtersBeyondAds } from '@/lib/views/needs-log';
import { ChangesPanel } from './changes-panel';
import { ChannelsPanel } from './channels-panel';
import { Figures } from './figures';
import { HeatGrid } from './heat-grid';

/** On past days, the panels about the present give way. */
export function OverviewPage(): ReactNode {
  const t = useMessages(overviewMessages);
  const [filter] = useFilter();
  const advertiser = useSession().caller?.advertiser;
  const isLive = useIncludesToday() === true;
  const { query, byMinute, byTick, scope } = usePanels('overview', filter, isLive);
  const comparison = useLive('comparison', {
    ...filter,
    allFilters: (isLive && filtersBeyondAds(filter)) || undefined,
  });
  const actions = (
    <>
      <ReportLink filter={filter} />
      <ButtonLink small icon={Monitor} href={withQuery('/wall', filter)} className="max-lg:hidden">
        {t.wall}
      </ButtonLink>
    </>
  );
  return (
    <>
      <DashboardHeader title={t.title} scope={scope} actions={actions} />
      <Figures
        overview={query}
        pulse={isLive ? byTick : undefined}
        comparison={comparison.stale === query.stale ? comparison.data : undefined}
      />
      <div className={clsx('grid gap-4', isLive && 'md:grid-cols-3')}>
        <ChartPanel
          filter={filter}
          query={byMinute}
          chart={byMinute.data?.chart}
          className={clsx(isLive && 'md:col-span-2')}
        />
        {isLive && <ChartPanel filter={filter} query={byTick} chart={byTick.data?.pulse} step="tick" />}
      </div>
      {isLive && advertiser && <BudgetsPanel />}
      <div className="grid gap-4 xl:grid-cols-2">
        <LeadersPanel title={t.ads} by="ad" filter={filter} query={query} rowsOf={(data) => data.ads} />
        <div className="grid min-w-0 gap-4 order-first">
          <ChangesPanel filter={filter} />
          <ChannelsPanel filter={filter} />
        </div>
      </div>
      <LeadersPanel
        title={t.provinces}
        by="province"
        filter={filter}
        query={query}
        rowsOf={(data) => data.provinces}
        aside={(rows) => <HeatGrid rows={rows} />}
      />
    </>
  );
}
