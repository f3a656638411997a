'use client';

import type { ReactNode } from 'react';
import { ClicksLink } from '@/components/click-log/clicks-link';
import { pageOf, PagePager } from '@/components/dashboard/page-pager';
import { FilterBar, useFilter, useOfferedDimensions } from '@/components/filters';
import {
  ExportMenu,
  Notice,
  PageHeader,
  Panel,
  Segmented,
  Stat,
  Stats,
  useFormat,
  useLive,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { BREAKDOWNS } from '@/lib/dimensions';
import { NO_VALUE } from '@/lib/i18n/format';
import { TRAFFIC_GROUPS, TRAFFIC_SORTS, type TrafficFigures } from '@/lib/invalid-traffic';
import { commonMessages } from '@/lib/messages/common';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import { invalidRate } from '@/lib/views/rows';
import { TrafficTable } from './traffic-table';

const USUAL_GROUPS = ['ad', 'advertiser', 'day', 'ad_day'] as const;

export function InvalidTrafficPage(): ReactNode {
  const t = useMessages(invalidTrafficMessages);
  const format = useFormat();
  const [url] = useUrlState();
  const [filter, setFilter] = useFilter();
  const by = TRAFFIC_GROUPS.find((name) => name === url.by) ?? 'ad';
  const sort = TRAFFIC_SORTS.find((name) => name === url.sort) ?? (by === 'day' ? 'name' : 'filtered');
  const order = url.order === 'asc' ? 'asc' : 'desc';
  const params = { ...filter, by };
  const offered = useOfferedDimensions(BREAKDOWNS, BREAKDOWNS.find((name) => name === by) ?? 'ad');
  const groups = new Set([...USUAL_GROUPS, ...offered]);
  const query = useLive('invalidTraffic', { ...params, sort, order, page: pageOf(url) });
  const days = query.data && [...new Set([query.data.from, query.data.to])].map(format.day).join(' – ');

  const actions = (
    <>
      <Segmented
        label={t.groupBy}
        options={[...groups].map((value) => ({ value, label: t.groups[value] }))}
        value={by}
        onChange={(value) => setFilter({ by: value })}
      />
      <ExportMenu path="/api/v1/invalid-traffic" query={params} />
    </>
  );
  return (
    <>
      <PageHeader title={t.title} description={days ?? '\u00a0'} />
      <FilterBar />
      {query.data?.total.incomplete && <Notice tone="warn">{t.incompleteHint}</Notice>}
      {!query.error && <Totals total={query.data?.total} />}
      <Panel
        title={t.report}
        actions={actions}
        note={t.method}
        query={query}
        isEmpty={({ rows }) => rows.length === 0}
        empty={t.none}
      >
        {(data) => (
          <>
            <TrafficTable
              data={data}
              sort={{ key: sort, descending: order === 'desc' }}
              onSort={({ key, descending }) => setFilter({ sort: key, order: descending ? 'desc' : 'asc' })}
              onFilter={setFilter}
            />
            <PagePager page={data.page} pages={data.pages} rows={data.rowCount} />
          </>
        )}
      </Panel>
    </>
  );
}

function Totals({ total }: { total: TrafficFigures | undefined }): ReactNode {
  const t = useMessages(invalidTrafficMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [filter] = useFilter();
  return (
    <Stats>
      <Stat label={t.gross} value={total && <ClicksLink to={filter} count={total.gross} />} />
      <Stat
        label={common.filtered}
        value={total && <ClicksLink to={filter} verdict="filtered" count={total.filtered} />}
      />
      <Stat label={common.invalidRate} value={total && format.percent(invalidRate(total))} />
      <Stat
        label={common.counted}
        value={total && <ClicksLink to={filter} verdict="counted" count={total.counted} />}
      />
      <Stat
        label={t.owed}
        value={
          total && (total.owed === null ? NO_VALUE : <ClicksLink to={{ ...filter, owed: true }} count={total.owed} />)
        }
        detail={t.owedDetail}
      />
      <Stat
        label={t.billable}
        value={
          total &&
          (total.billable === null ? (
            NO_VALUE
          ) : (
            <ClicksLink to={{ ...filter, owed: false }} verdict="counted" count={total.billable} />
          ))
        }
      />
    </Stats>
  );
}
