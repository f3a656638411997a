import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Spend, useConversionFigures } from '@/components/breakdown/figures';
import { ClicksLink, clicksOf } from '@/components/click-log/clicks-link';
import { usePageLinkColumn } from '@/components/dashboard/page-link-column';
import { filterBy, SubjectLabel, useFilter, useNames } from '@/components/filters';
import {
  Button,
  type Column,
  DataTable,
  type Query,
  SERIES_COLORS,
  Swatch,
  useFormat,
  useMessages,
} from '@/components/ui';
import { compareIds } from '@/lib/click';
import { type ConversionFigureName, isOfConversions } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages, trendsMessages } from '@/lib/messages/dashboard';
import type { Compared, Series } from '@/lib/views/dashboard';
import { invalidRate } from '@/lib/views/rows';
import { useTrendMeasure } from './use-trend-measure';

export function idOf({ key }: Series): string {
  return key;
}

/** By each series' key. Leaders are coloured in the order of their ids, so that overtaking swaps no colours. */
export function colorsOf(series: Series[], areChosen: boolean): Map<string, string> {
  const ordered = areChosen ? series : series.toSorted((a, b) => compareIds(idOf(a), idOf(b)));
  return new Map(ordered.map(({ key }, index) => [key, SERIES_COLORS[index]!]));
}

interface SeriesTableProps {
  by: Compared;
  series: Series[];
  colors: Map<string, string>;
  /** A click on a row would discard the reader's choice, so then it does not filter. */
  areChosen: boolean;
  /** The filter and the times of the whole chart. */
  drawn: Query;
  onDrop: (series: Series) => void;
}

/** The chart's legend, with each line's clicks in the window. */
export function SeriesTable({ by, series, colors, areChosen, drawn, onDrop }: SeriesTableProps): ReactNode {
  const t = useMessages(trendsMessages);
  const shared = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const names = useNames();
  const [, setFilter] = useFilter();
  const pageLink = usePageLinkColumn();
  const figure = { numeric: true, className: 'w-22 sm:w-28' };
  const spend: Column<Series> = {
    ...figure,
    key: 'spend',
    header: useMessages(breakdownMessages).spend,
    cell: (row) => <Spend of={row} />,
  };
  const measure = useTrendMeasure();
  const { show } = useConversionFigures();
  const converted = (key: ConversionFigureName): Column<Series> => ({
    numeric: true,
    className: 'w-28 sm:w-40',
    key,
    header: measure.title,
    cell: (row) => show(key, { impressions: 0, ...row }),
  });
  const columns: Column<Series>[] = [
    {
      key: 'name',
      header: shared.dimension[by],
      cell: (row) => (
        <span className="flex items-center gap-2">
          <Swatch color={colors.get(row.key)} />
          <SubjectLabel subject={row} />
        </span>
      ),
    },
    {
      ...figure,
      key: 'counted',
      header: common.counted,
      cell: (row) => <ClicksLink to={clicksOf(drawn, row)} verdict="counted" count={row.counted} />,
    },
    ...(isOfConversions(measure.name) ? [converted(measure.name)] : series[0]?.spend === undefined ? [] : [spend]),
    {
      ...figure,
      key: 'filtered',
      header: common.filtered,
      hideOnPhone: true,
      cell: (row) => <ClicksLink to={clicksOf(drawn, row)} verdict="filtered" count={row.filtered} />,
    },
    {
      ...figure,
      key: 'rate',
      header: common.invalidRate,
      hideOnPhone: true,
      cell: (row) => format.percent(invalidRate(row)),
    },
    ...(by === 'ad' ? [pageLink] : []),
    {
      key: 'drop',
      header: <span className="sr-only">{common.remove}</span>,
      className: 'w-8 p-0!',
      cell: (row) =>
        series.length > 1 && (
          <Button
            small
            variant="quiet"
            icon={X}
            aria-label={t.drop(names.subject(row)!)}
            onClick={() => onDrop(row)}
            className="align-middle"
          />
        ),
    },
  ];
  return (
    <DataTable
      fixed
      label={shared.dimensions[by]}
      columns={columns}
      rows={series}
      rowKey={(row) => row.key}
      onRowClick={areChosen ? undefined : (row) => setFilter(filterBy(row))}
    />
  );
}
