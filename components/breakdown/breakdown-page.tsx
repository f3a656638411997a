'use client';

import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { useFilter, useOfferedDimensions, useOfferedFilters } from '@/components/filters';
import { Checkbox, Notice, Segmented, useMessages, useUrlState } from '@/components/ui';
import { BREAKDOWNS, type DimensionName } from '@/lib/dimensions';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { BreakdownPanel } from './breakdown-panel';
import { Totals } from './totals';
import { Trail } from './trail';
import { useBreakdown } from './use-breakdown';

const BY_PATH: Record<string, DimensionName> = { '/ads': 'ad', '/advertisers': 'advertiser' };

/** The clicks by any one dimension. Unless one is chosen, it goes from provinces to cities to ads as the filter narrows. */
export function BreakdownPage(): ReactNode {
  const t = useMessages(breakdownMessages);
  const shared = useMessages(dashboardMessages);
  const [url] = useUrlState();
  const [filter, setFilter] = useFilter();
  const ofPath = BY_PATH[usePathname()];
  const chosen = BREAKDOWNS.find((name) => name === url.by) ?? ofPath;
  const by = chosen ?? (filter.city ? 'ad' : filter.province ? 'city' : 'province');
  const offered = useOfferedDimensions(BREAKDOWNS, by);
  const isSortedByChange = url.sort === 'change' || url.sort === 'difference';
  // The others may need the click log for today's comparison, so they have it only when it is asked for.
  const compared =
    isSortedByChange || (url.compared ? url.compared === 'true' : chosen === 'ad' || chosen === 'advertiser');
  const breakdown = useBreakdown(filter, by, compared || undefined);
  const scope = breakdown.query.data?.scope;
  const hasNoAdvertisers = useOfferedFilters()?.includes('advertiser') === false;
  return (
    <>
      <DashboardHeader title={t.title} scope={scope} />
      {by === 'advertiser' && hasNoAdvertisers && <Notice>{t.noAdvertisers}</Notice>}
      <Totals {...breakdown} />
      <div className="flex flex-wrap items-center justify-between gap-2 print:hidden">
        <Segmented
          label={t.breakDown}
          options={offered.map((value) => ({ value, label: shared.dimensions[value] }))}
          value={by}
          onChange={(value) => setFilter({ by: value, search: null })}
        />
        <Checkbox
          label={t.compare}
          checked={compared}
          onChange={({ target }) =>
            setFilter({ compared: target.checked, ...(isSortedByChange && { sort: null, order: null }) })
          }
        />
      </div>
      <BreakdownPanel breakdown={breakdown} description={<Trail scope={scope} />} onRowClick={{ by: null }} />
    </>
  );
}
