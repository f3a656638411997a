import type { ReactNode } from 'react';
import { Pager, type UrlState, useFormat, useMessages, useUrlState } from '@/components/ui';
import { dashboardMessages } from '@/lib/messages/dashboard';

/** The address's `page`, from 1. */
export function pageOf({ page = '' }: UrlState): number {
  return /^[1-9]\d{0,5}$/.test(page) ? Number(page) : 1;
}

export function PagePager({ page, pages, rows }: { page: number; pages: number; rows: number }): ReactNode {
  const t = useMessages(dashboardMessages);
  const format = useFormat();
  const [, setUrl] = useUrlState();
  return (
    <Pager
      summary={t.page(format.count(page), format.count(pages), format.count(rows))}
      onPrevious={page > 1 ? () => setUrl({ page: page > 2 ? page - 1 : null }) : undefined}
      onNext={page < pages ? () => setUrl({ page: page + 1 }) : undefined}
    />
  );
}
