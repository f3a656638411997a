// The pages of one ad and of one advertiser.
import { ChartLine, Download } from 'lucide-react';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { ButtonLink, type Query, useLanguage, useMessages, useUrlState, withQuery } from '@/components/ui';
import { adsMessages } from '@/lib/messages/ads';
import { dashboardMessages } from '@/lib/messages/dashboard';

/** A browser would read the names `.` and `..` as steps in the path, so those two travel in the query. */
function subjectPath(folder: string, name: string, filter: Query): string {
  const isDots = /^\.\.?$/.test(name);
  return withQuery(`/${folder}/${isDots ? '-' : encodeURIComponent(name)}`, { ...filter, id: isDots ? name : null });
}

export function adPath(adId: string, filter: Query = {}): string {
  return subjectPath('ads', adId, { ...filter, adId: null });
}

export function advertiserPath(advertiser: string, filter: Query = {}): string {
  return subjectPath('advertisers', advertiser, { ...filter, advertiser: null });
}

/** The ad's id or the advertiser's name that this page is about. */
export function usePageSubject(): string {
  const path = usePathname();
  const [url] = useUrlState();
  return url.id ?? decodeURIComponent(path.slice(path.indexOf('/', 1) + 1));
}

export function ReportLink({ filter }: { filter: Query }): ReactNode {
  const t = useMessages(dashboardMessages);
  return (
    <ButtonLink small download icon={Download} href={withQuery('/api/v1/report', { ...filter, lang: useLanguage() })}>
      {t.report}
    </ButtonLink>
  );
}

export function TrendLink({ filter }: { filter: Query }): ReactNode {
  const t = useMessages(adsMessages);
  return (
    <ButtonLink small icon={ChartLine} href={withQuery('/trends', filter)}>
      {t.trend}
    </ButtonLink>
  );
}
