import { ArrowUpRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { useFilter } from '@/components/filters';
import { ButtonLink, type Column, type Query, useMessages } from '@/components/ui';
import { dashboardMessages } from '@/lib/messages/dashboard';
import type { Subject } from '@/lib/views/rows';
import { adPath, advertiserPath } from './subject-pages';

type Linked = Pick<Subject, 'ad' | 'group'>;

/** To the page of an ad or an advertiser. Other rows have none. */
export function SubjectLink({ ad, group, within }: Linked & { within?: Query }): ReactNode {
  const t = useMessages(dashboardMessages);
  const filter = { ...useFilter()[0], ...within };
  const advertiser = group?.dimension === 'advertiser' ? group.name : null;
  const name = ad ? (ad.name ?? ad.adId) : advertiser;
  if (name === null) return null;
  const label = t.openPage(name);
  return (
    <ButtonLink
      small
      variant="quiet"
      icon={ArrowUpRight}
      href={ad ? adPath(ad.adId, filter) : advertiserPath(name, filter)}
      aria-label={label}
      title={label}
      className="align-middle print:hidden"
    />
  );
}

/** A row's click filters, so the way to its own page has a column to itself. */
export function usePageLinkColumn(): Column<Linked> {
  const t = useMessages(dashboardMessages);
  return {
    key: 'page',
    header: <span className="sr-only">{t.ownPage}</span>,
    cell: ({ ad, group }) => <SubjectLink ad={ad} group={group} />,
    className: 'w-8 p-0!',
  };
}
