import type { ReactNode } from 'react';
import { Badge, type Column, DataTable, useFormat, useMessages } from '@/components/ui';
import { UNKNOWN_REGION } from '@/lib/click';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import type { Reports } from '@/lib/shop/results';
import { ReportPanel, type ReportProps } from './report-panel';

const NAMED_CITIES = 3;

type Row = Reports['areas'][number];

export function Areas(props: ReportProps): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count, percent } = useFormat();
  const { areas, missing } = props.results;
  const nameOf = (region: string): string => (region === UNKNOWN_REGION ? t.unknown : region);

  function citiesOf({ cities }: Row): string {
    const rest = cities.slice(NAMED_CITIES).reduce((sum, { share }) => sum + share, 0);
    const named = cities.slice(0, NAMED_CITIES).map(({ city, share }) => `${nameOf(city)} ${percent(share)}`);
    return [...named, ...(rest > 0 ? [`${t.otherCities} ${percent(rest)}`] : [])].join(' · ');
  }

  const columnsOf = (area: string): Column<Row>[] => [
    {
      key: 'product',
      header: <span className="text-ink block truncate text-sm font-semibold">{nameOf(area)}</span>,
      cell: (row) => (
        <div className="py-1 wrap-anywhere">
          {row.productName ?? t.productNamed(row.productId)}{' '}
          {row.seller && <Badge tone="neutral">{t.sellers[row.seller]}</Badge>}
          <div className="text-muted text-xs">{citiesOf(row)}</div>
        </div>
      ),
    },
    { key: 'clicks', header: t.clicks, numeric: true, className: 'w-20', cell: (row) => count(row.clicks) },
  ];

  return (
    <ReportPanel
      {...props}
      report="areas"
      title={t.areas}
      empty={missing.some(({ file }) => file === 'cities') ? t.needsCities : undefined}
    >
      <div className="grid gap-x-10 gap-y-4 md:grid-cols-2 xl:grid-cols-3">
        {[...new Set(areas.map(({ area }) => area))].map((area) => (
          <DataTable
            fixed
            key={area}
            label={nameOf(area)}
            rows={areas.filter((row) => row.area === area)}
            rowKey={(row) => row.rank}
            columns={columnsOf(area)}
          />
        ))}
      </div>
    </ReportPanel>
  );
}
