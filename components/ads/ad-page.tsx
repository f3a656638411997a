'use client';

import { Pencil } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Totals } from '@/components/breakdown/totals';
import { BudgetsPanel } from '@/components/budgets/budgets-panel';
import { ChartPanel } from '@/components/dashboard/chart-panel';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { LeadersPanel } from '@/components/dashboard/leaders-panel';
import { advertiserPath, TrendLink, usePageSubject } from '@/components/dashboard/subject-pages';
import { usePanels } from '@/components/dashboard/use-panels';
import { useFilter } from '@/components/filters';
import { LinkPanel } from '@/components/links/link-panel';
import { FirstTermsButton, TermsPanel, useTerms } from '@/components/terms/terms-panel';
import { Button, ButtonLink, Notice, useLive, useMessages, useSession } from '@/components/ui';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import { overviewMessages } from '@/lib/messages/dashboard';
import { AdDialog } from '@/components/catalogue/ad-dialog';

export function AdPage(): ReactNode {
  const t = useMessages(adsMessages);
  const overview = useMessages(overviewMessages);
  const common = useMessages(commonMessages);
  const { may, mayOpen } = useSession();
  const [editing, setEditing] = useState(false);
  const adId = usePageSubject();
  const filter = { ...useFilter()[0], adId };
  const { query, byMinute, scope } = usePanels('ad', filter);
  const measures = useLive('regions', { ...filter, by: 'ad', compared: true });
  const withUsers = useLive('regions', { ...filter, by: 'ad', users: true });
  const ad = query.data && { ...query.data.ad, landingUrl: query.data.landingUrl };
  const terms = useTerms('ad', adId);

  function finishEditing(): void {
    setEditing(false);
    void terms.query.reload();
  }

  const actions = (
    <>
      {ad?.advertiser && mayOpen('/advertisers') && (
        <ButtonLink small href={advertiserPath(ad.advertiser, { ...filter, adId: null })}>
          {common.advertiser}
        </ButtonLink>
      )}
      <TrendLink filter={filter} />
      <FirstTermsButton terms={terms} />
      {may('catalogue') && ad && (
        <Button small icon={Pencil} onClick={() => setEditing(true)}>
          {common.edit}
        </Button>
      )}
    </>
  );
  return (
    <>
      <DashboardHeader
        title={ad?.name ?? adId}
        details={[ad?.name && t.idIs(adId), ad?.advertiser, ad?.adType]}
        scope={scope}
        actions={actions}
        without="adId"
        hasOwnHelp={!ad || ad.landingUrl !== null}
      />
      {query.data?.known === false && <Notice>{t.unknown}</Notice>}
      {ad?.landingUrl && <LinkPanel adId={adId} landingUrl={ad.landingUrl} />}
      <Totals filter={filter} query={measures} withUsers={withUsers} />
      <ChartPanel filter={filter} query={byMinute} chart={byMinute.data?.chart} />
      <BudgetsPanel adId={adId} />
      <TermsPanel terms={terms} />
      <div className="grid gap-4 xl:grid-cols-2">
        <LeadersPanel
          title={overview.provinces}
          by="province"
          filter={filter}
          query={query}
          rowsOf={(data) => data.provinces}
        />
        <LeadersPanel title={t.cities} by="city" filter={filter} query={query} rowsOf={(data) => data.cities} />
      </div>
      {editing && <AdDialog adId={adId} onClose={finishEditing} />}
    </>
  );
}
