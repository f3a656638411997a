'use client';

import { X } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { ChartPanel } from '@/components/dashboard/chart-panel';
import { CountTable } from '@/components/dashboard/count-table';
import { usePanels } from '@/components/dashboard/use-panels';
import { useFilter, useIncludesToday } from '@/components/filters';
import { SESSION_PATH } from '@/components/hooks/use-session';
import { Liveness, LivenessBanner, TimeZone } from '@/components/live/liveness';
import { ButtonLink, Panel, send, useFormat, useLive, useMessages, useSession, withQuery } from '@/components/ui';
import { MINUTE_MS } from '@/lib/days';
import { FILTER_FIELDS } from '@/lib/dimensions';
import { dashboardMessages, overviewMessages } from '@/lib/messages/dashboard';
import { filtersBeyondAds } from '@/lib/views/needs-log';
import { ChangesPanel } from './changes-panel';
import { Figures } from './figures';
import { HeatGrid } from './heat-grid';

/** The shortest session lasts an hour. */
const RENEW_MS = 20 * MINUTE_MS;
const ROWS_SHOWN = 10;

/** Whether somebody is signed in and that will run out. */
function useRenewedSession(): boolean {
  const isSignedIn = Boolean(useSession().caller?.name);
  const [willEnd, setWillEnd] = useState(false);
  useEffect(() => {
    if (!isSignedIn) return;
    const renew = (): void =>
      void send<{ renewed: boolean }>('POST', `${SESSION_PATH}/renew`).then(
        ({ renewed }) => setWillEnd(!renewed),
        // The server is down, which the page shows, and the next try may reach it.
        () => {},
      );
    renew();
    const timer = setInterval(renew, RENEW_MS);
    return () => clearInterval(timer);
  }, [isSignedIn]);
  return willEnd;
}

/** The overview for a screen that nobody works at. It fits 1920 by 1080. */
export function WallPage(): ReactNode {
  const t = useMessages(overviewMessages);
  const shared = useMessages(dashboardMessages);
  const format = useFormat();
  const [filter] = useFilter();
  const isLive = useIncludesToday() === true;
  const { query, byMinute, byTick, scope } = usePanels('overview', filter, isLive);
  const comparison = useLive('comparison', {
    ...filter,
    allFilters: (isLive && filtersBeyondAds(filter)) || undefined,
  });
  const willEnd = useRenewedSession();
  const about = [scope && format.days(scope.from, scope.to), ...FILTER_FIELDS.map((field) => filter[field])];
  return (
    <>
      <title>{`${t.wall} · AdPulse`}</title>
      <header className="flex flex-wrap items-center gap-x-4">
        <h1 className="text-[22px] font-semibold tracking-tight">AdPulse</h1>
        <p className="text-muted">{about.filter(Boolean).join(' · ')}</p>
        <Liveness />
        {willEnd && <p className="text-muted text-xs">{t.wallEnds}</p>}
        <TimeZone />
        <ButtonLink small variant="quiet" icon={X} href={withQuery('/', filter)} aria-label={t.leaveWall} />
      </header>
      <LivenessBanner />
      <Figures overview={query} pulse={isLive ? byTick : undefined} comparison={comparison.data} />
      <div className="grid min-h-0 flex-1 gap-4 *:overflow-hidden xl:grid-cols-3">
        <div className="grid min-w-0 grid-rows-[auto_minmax(0,1fr)] gap-4 *:overflow-hidden">
          <ChartPanel filter={filter} query={byMinute} chart={byMinute.data?.chart} />
          <ChangesPanel isWall filter={filter} />
        </div>
        <Panel
          title={t.heatGrid}
          query={query}
          isEmpty={({ provinces }) => provinces.length === 0}
          empty={shared.noClicks}
        >
          {({ provinces, totals }) => (
            // The list shows only where the grid is empty, as for regions outside China.
            <div className="grid flex-1 *:not-first:hidden">
              <HeatGrid rows={provinces} />
              <CountTable by="province" filter={filter} rows={provinces.slice(0, ROWS_SHOWN)} total={totals.counted} />
            </div>
          )}
        </Panel>
        <Panel title={t.ads} query={query} isEmpty={({ ads }) => ads.length === 0} empty={shared.noClicks}>
          {({ ads, totals }) => (
            <CountTable by="ad" filter={filter} rows={ads.slice(0, ROWS_SHOWN)} total={totals.counted} />
          )}
        </Panel>
      </div>
    </>
  );
}
