import type { ReactNode } from 'react';
import { ClicksLink, clicksOf } from '@/components/click-log/clicks-link';
import { filterBy, SubjectLabel, useFilter } from '@/components/filters';
import { type Column, DataTable, type Query, useFormat, useMessages } from '@/components/ui';
import type { DimensionName } from '@/lib/dimensions';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import type { CountRow } from '@/lib/views/rows';
import { usePageLinkColumn } from './page-link-column';

interface CountTableProps<Row> {
  by: DimensionName;
  filter: Query;
  rows: readonly Row[];
  /** The counted clicks that shares are of. */
  total: number;
  /** Further columns. */
  more?: Column<Row>[];
}

/** A short ranking. The longest bar is the largest row in view, and a click on a row filters by it. */
export function CountTable<Row extends CountRow>({
  by,
  filter,
  rows,
  total,
  more = [],
}: CountTableProps<Row>): ReactNode {
  const t = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [, setFilter] = useFilter();
  const pageLink = usePageLinkColumn();
  const most = Math.max(...rows.map((row) => row.counted));
  const columns: Column<Row>[] = [
    {
      key: 'name',
      header: t.dimension[by],
      cell: (row) => <SubjectLabel subject={row} />,
      share: (row) => row.counted / most,
    },
    {
      key: 'counted',
      header: common.counted,
      numeric: true,
      className: 'w-24',
      cell: (row) => <ClicksLink to={clicksOf(filter, row)} verdict="counted" count={row.counted} />,
    },
    {
      key: 'share',
      header: t.share,
      numeric: true,
      hideOnPhone: true,
      className: 'text-muted w-17',
      cell: (row) => format.percent(row.counted / total),
    },
    ...more,
    ...(by === 'ad' ? [pageLink] : []),
  ];
  return (
    <DataTable
      fixed
      label={t.dimensions[by]}
      columns={columns}
      rows={rows}
      rowKey={(row) => row.key}
      onRowClick={(row) => row.group?.name !== null && setFilter(filterBy(row))}
    />
  );
}
