import type { ReactNode } from 'react';
import { ClicksLink, clicksOf } from '@/components/click-log/clicks-link';
import { AdLabel, filterBy, SubjectLabel, useFilter } from '@/components/filters';
import { Badge, type Column, DataTable, type Query, type Sort, useFormat, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import type { TrafficData } from '@/lib/invalid-traffic';
import { commonMessages } from '@/lib/messages/common';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import { FILTER_NAMES } from '@/lib/corrections';
import { invalidRate } from '@/lib/views/rows';

type TrafficRow = TrafficData['rows'][number];

interface TrafficTableProps {
  data: TrafficData;
  sort: Sort;
  onSort: (sort: Sort) => void;
  onFilter: (changes: Query) => void;
}

/** A click on a row narrows the report to it, and shows the next level down. */
function filterFor({ adId, date, subject }: TrafficRow): Query {
  if (adId !== null) return { adId, by: 'day' };
  if (date !== null) return { range: null, from: date, to: date, by: 'ad' };
  return subject!.group?.name === null ? {} : { ...filterBy(subject!), by: 'ad' };
}

export function TrafficTable({ data: { by, rows, total }, sort, onSort, onFilter }: TrafficTableProps): ReactNode {
  const t = useMessages(invalidTrafficMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();

  const [filter] = useFilter();

  function count(row: TrafficRow, clicks: number | null, verdict?: string, owed?: boolean): ReactNode {
    const { adId, date, subject } = row;
    const own = { ...filter, owed, ...(adId !== null && { adId }), ...(date && { range: null, from: date, to: date }) };
    return clicks === null ? (
      NO_VALUE
    ) : (
      <ClicksLink to={subject ? clicksOf(own, subject) : own} verdict={verdict} count={clicks} />
    );
  }
  const label = ({ date, adId, name, advertiser, incomplete, subject }: TrafficRow): ReactNode => (
    <span className="flex min-w-36 flex-wrap items-center gap-x-2 sm:max-w-96">
      {date !== null && <span className="whitespace-nowrap">{format.day(date)}</span>}
      {adId !== null && <AdLabel ad={{ adId, name, advertiser }} />}
      {by === 'advertiser' && (
        <bdi className="wrap-anywhere">{advertiser ?? <span className="text-muted">{t.noAdvertiser}</span>}</bdi>
      )}
      {subject && by !== 'advertiser' && <SubjectLabel subject={subject} />}
      {incomplete && <Badge tone="warn">{t.incomplete}</Badge>}
    </span>
  );
  const figure = (key: string, header: string, cell: (row: TrafficRow) => ReactNode): Column<TrafficRow> => ({
    key,
    header,
    cell,
    numeric: true,
    sortable: true,
  });
  const columns: Column<TrafficRow>[] = [
    { key: 'name', header: t.groups[by], cell: label, sortable: true },
    figure('gross', t.gross, (row) => count(row, row.gross)),
    figure('filtered', common.filtered, (row) => count(row, row.filtered, 'filtered')),
    ...FILTER_NAMES.filter((rule) => total.byRule[rule] > 0).map((rule) => ({
      ...figure(rule, t.rules[rule], (row) => count(row, row.byRule[rule], rule)),
      sortable: false,
      className: 'text-muted',
    })),
    figure('rate', common.invalidRate, (row) => format.percent(invalidRate(row))),
    figure('counted', common.counted, (row) => count(row, row.counted, 'counted')),
    figure('owed', t.owed, (row) => count(row, row.owed, undefined, true)),
    figure('billable', t.billable, (row) => count(row, row.billable, 'counted', false)),
  ];
  return (
    <DataTable
      label={t.report}
      rows={rows}
      rowKey={(row) => row.key}
      columns={columns}
      sort={sort}
      onSort={onSort}
      onRowClick={(row) => onFilter(filterFor(row))}
    />
  );
}
