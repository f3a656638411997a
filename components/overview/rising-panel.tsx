import type { ReactNode } from 'react';
import { appliedBy, ClicksLink, during } from '@/components/click-log/clicks-link';
import { usePageLinkColumn } from '@/components/dashboard/page-link-column';
import { AdLabel, filterBy, useFilter } from '@/components/filters';
import { type Column, DataTable, ExportMenu, type Loadable, Panel, useFormat, useMessages } from '@/components/ui';
import { MINUTE_MS } from '@/lib/days';
import { commonMessages } from '@/lib/messages/common';
import { overviewMessages } from '@/lib/messages/dashboard';
import type { ComparisonData, RisingAd } from '@/lib/views/dashboard';

export function RisingPanel({ query }: { query: Loadable<ComparisonData> }): ReactNode {
  const t = useMessages(overviewMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [filter, setFilter] = useFilter();
  const rising = query.data?.rising;
  const figure = { numeric: true, className: 'w-17 sm:w-20' };
  function count(row: RisingAd, period: 'before' | 'recent'): ReactNode {
    const length = rising!.minutes * MINUTE_MS;
    const last = rising!.until - (period === 'before' ? length : 0);
    const to = { ...appliedBy(filter, rising!), adId: row.ad.adId, ...during(format, last + 1 - length, last) };
    return <ClicksLink to={to} verdict="counted" count={row[period]} />;
  }
  const columns: Column<RisingAd>[] = [
    { key: 'ad', header: common.ad, cell: ({ ad }) => <AdLabel ad={ad} /> },
    { ...figure, key: 'before', header: t.before, hideOnPhone: true, cell: (row) => count(row, 'before') },
    { ...figure, key: 'recent', header: t.recent, cell: (row) => count(row, 'recent') },
    {
      ...figure,
      key: 'gain',
      header: t.gain,
      cell: (row) => <span className="text-accent font-medium">+{format.count(row.recent - row.before)}</span>,
    },
    usePageLinkColumn(),
  ];
  return (
    <Panel
      title={t.rising}
      description={rising && t.risingHint(rising.minutes)}
      actions={<ExportMenu path="/api/v1/rising" query={filter} />}
      query={query}
      isEmpty={(data) => data.rising.rows.length === 0}
      empty={t.nothingRising}
    >
      {(data) => (
        <DataTable
          fixed
          label={t.rising}
          columns={columns}
          rows={data.rising.rows}
          rowKey={(row) => row.key}
          onRowClick={(row) => setFilter(filterBy(row))}
        />
      )}
    </Panel>
  );
}
