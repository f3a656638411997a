import { ArrowUpRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { useFilter } from '@/components/filters';
import { ButtonLink, type Column, type Query, useMessages, withQuery } from '@/components/ui';
import { dashboardMessages } from '@/lib/messages/dashboard';
import type { Ad } from '@/lib/views/rows';

/** A browser would read the ids `.` and `..` as steps in the path, so those two travel in the query. */
export function adPath(adId: string, filter: Query = {}): string {
  const isDots = /^\.\.?$/.test(adId);
  return withQuery(`/ads/${isDots ? '-' : encodeURIComponent(adId)}`, {
    ...filter,
    adId: null,
    id: isDots ? adId : null,
  });
}

export function AdLink({ ad }: { ad: Ad }): ReactNode {
  const t = useMessages(dashboardMessages);
  const [filter] = useFilter();
  const label = t.openAd(ad.name ?? ad.adId);
  return (
    <ButtonLink
      small
      variant="quiet"
      icon={ArrowUpRight}
      href={adPath(ad.adId, filter)}
      aria-label={label}
      title={label}
      className="align-middle"
    />
  );
}

/** A row's click filters, so the way to the ad's own page has a column to itself. */
export function useAdLinkColumn(): Column<{ ad?: Ad }> {
  const t = useMessages(dashboardMessages);
  return {
    key: 'page',
    header: <span className="sr-only">{t.adPage}</span>,
    cell: ({ ad }) => ad && <AdLink ad={ad} />,
    className: 'w-8 p-0!',
  };
}
