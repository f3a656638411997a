'use client';

import type { ReactNode } from 'react';
import { BreakdownPanel } from '@/components/breakdown/breakdown-panel';
import { Totals } from '@/components/breakdown/totals';
import { useBreakdown } from '@/components/breakdown/use-breakdown';
import { BudgetsPanel } from '@/components/budgets/budgets-panel';
import { ChartPanel } from '@/components/dashboard/chart-panel';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { LeadersPanel } from '@/components/dashboard/leaders-panel';
import { ReportLink, TrendLink, usePageSubject } from '@/components/dashboard/subject-pages';
import { usePanels } from '@/components/dashboard/use-panels';
import { useFilter } from '@/components/filters';
import { ViewAsButton } from '@/components/shell/view-as';
import { FirstTermsButton, TermsPanel, useTerms } from '@/components/terms/terms-panel';
import { ButtonLink, Notice, PageHeader, useLive, useMessages } from '@/components/ui';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { overviewMessages } from '@/lib/messages/dashboard';
import { RenameButton } from './rename-button';

export function AdvertiserPage(): ReactNode {
  const t = useMessages(breakdownMessages);
  const overview = useMessages(overviewMessages);
  const advertiser = usePageSubject();
  const filter = { ...useFilter()[0], advertiser };
  const ads = useBreakdown(filter, 'ad', true);
  const { query, byMinute, scope } = usePanels('overview', filter);
  const terms = useTerms('advertiser', advertiser);
  const named = useLive('choices', { field: 'advertiser', search: advertiser });
  const isListed = named.stale || named.data?.choices.some(({ value }) => value === advertiser) !== false;
  if (!isListed && ads.query.data?.rows.length === 0 && !terms.query.data?.rows.length) {
    const all = (
      <ButtonLink small href="/advertisers">
        {t.allAdvertisers}
      </ButtonLink>
    );
    return (
      <>
        <PageHeader title={advertiser} />
        <Notice action={all}>{t.unknownAdvertiser}</Notice>
      </>
    );
  }
  const actions = (
    <>
      <ReportLink filter={filter} />
      <TrendLink filter={filter} />
      <ViewAsButton advertiser={advertiser} />
      <FirstTermsButton terms={terms} />
      <RenameButton name={advertiser} filter={filter} />
    </>
  );
  return (
    <>
      <DashboardHeader
        title={advertiser}
        details={[t.advertiser]}
        scope={scope}
        actions={actions}
        without="advertiser"
      />
      <Totals {...ads} />
      <ChartPanel filter={filter} query={byMinute} chart={byMinute.data?.chart} />
      <BudgetsPanel advertiser={advertiser} />
      <TermsPanel terms={terms} />
      <BreakdownPanel breakdown={ads} />
      <LeadersPanel
        title={overview.provinces}
        by="province"
        filter={filter}
        query={query}
        rowsOf={(data) => data.provinces}
      />
    </>
  );
}
