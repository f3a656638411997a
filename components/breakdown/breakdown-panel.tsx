import type { ReactNode } from 'react';
import { PagePager } from '@/components/dashboard/page-pager';
import { filterBy, useFilter } from '@/components/filters';
import {
  DataTable,
  ExportMenu,
  Panel,
  ProblemNotice,
  type Query,
  SearchField,
  Segmented,
  useLanguage,
  useMessages,
  useToday,
  useUrlState,
} from '@/components/ui';
import { FIGURES } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { isCtrWithheld, useConversionFigures } from './figures';
import type { Breakdown } from './use-breakdown';
import { useMeasureColumns } from './use-measure-columns';

interface BreakdownPanelProps {
  breakdown: Breakdown;
  description?: ReactNode;
  /** What else a click on a row changes in the address. */
  onRowClick?: Query;
}

/** The values of one dimension, with search, sorting, paging and a download. A click on a row filters by it. */
export function BreakdownPanel({ breakdown, description, onRowClick }: BreakdownPanelProps): ReactNode {
  const t = useMessages(breakdownMessages);
  const shared = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const lang = useLanguage();
  const today = useToday();
  const [url] = useUrlState();
  const [, setFilter] = useFilter();
  const columns = useMeasureColumns(breakdown);
  const { by, query, withUsers, sort, exported } = breakdown;
  const converts = useConversionFigures().names.length > 0;
  const notes = [
    breakdown.columns === 'conversions' && t.conversionsNote,
    query.data?.trendDays && (today && query.data.scope.to >= today ? t.sameTimeNote : t.changeNote),
    query.data?.rows.some(isCtrWithheld) && t.noCtrNote,
    withUsers.data?.rows.some(({ spend, unpriced }) => spend && unpriced) && t.unpricedNote,
    withUsers.data?.totals.users === null && t.unknownUsersNote,
    withUsers.data?.totals.usersEstimated && t.estimateNote,
  ];
  return (
    <Panel
      title={shared.dimensions[by]}
      description={description}
      actions={
        <>
          {converts && (
            <Segmented
              label={t.columns}
              options={[
                { value: 'clicks', label: t.clicks },
                { value: 'conversions', label: FIGURES.conversions.title[lang] },
              ]}
              value={breakdown.columns}
              onChange={(value) => {
                const chosen = value === 'conversions' ? value : null;
                setFilter({ columns: chosen, sort: chosen, order: null });
              }}
            />
          )}
          <SearchField label={common.search} value={url.search} onSearch={(search) => setFilter({ search })} />
          <ExportMenu path="/api/v1/breakdown" query={exported} />
        </>
      }
      note={notes.filter(Boolean).join(' ')}
      query={query}
      isEmpty={({ rows }) => rows.length === 0}
      empty={url.search ? t.noMatch : shared.noClicks}
    >
      {(data) => (
        <>
          <DataTable
            label={shared.dimensions[data.by]}
            columns={columns}
            rows={data.rows}
            rowKey={(row) => row.key}
            sort={sort}
            onSort={(next) =>
              setFilter({
                columns: breakdown.columns === 'clicks' ? null : breakdown.columns,
                sort: next.key,
                order: next.descending ? 'desc' : 'asc',
              })
            }
            onRowClick={(row) =>
              row.group?.name !== null && setFilter({ ...filterBy(row), search: null, ...onRowClick })
            }
          />
          <PagePager page={data.page} pages={data.pages} rows={data.found.rows} />
          <ProblemNotice problem={withUsers.error} />
        </>
      )}
    </Panel>
  );
}
