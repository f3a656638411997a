import type { ReactNode } from 'react';
import { Ctr } from '@/components/breakdown/figures';
import { CountTable } from '@/components/dashboard/count-table';
import { useOfferedFilters } from '@/components/filters';
import { ButtonLink, type Column, Panel, type Query, useLive, useMessages, withQuery } from '@/components/ui';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { dashboardMessages, overviewMessages } from '@/lib/messages/dashboard';
import type { BreakdownRow } from '@/lib/views/breakdown';

const SHOWN = 5;

/** It is left out in a store that has no channels. */
export function ChannelsPanel({ filter, isWall }: { filter: Query; isWall?: boolean }): ReactNode {
  const t = useMessages(overviewMessages);
  const shared = useMessages(dashboardMessages);
  const header = useMessages(breakdownMessages).ctr;
  const hasChannels = useOfferedFilters()?.includes('channel');
  const query = useLive('regions', hasChannels ? { ...filter, by: 'channel', pageSize: SHOWN } : null);
  if (!hasChannels) return null;
  const ctr: Column<BreakdownRow> = {
    key: 'ctr',
    header,
    numeric: true,
    className: 'w-18',
    cell: (row) => <Ctr of={row} />,
  };
  const all = (
    <ButtonLink small variant="quiet" href={withQuery('/regions', { ...filter, by: 'channel' })}>
      {shared.seeAll}
    </ButtonLink>
  );
  return (
    <Panel
      title={t.channels}
      actions={!isWall && all}
      query={query}
      isEmpty={({ rows }) => rows.length === 0}
      empty={shared.noClicks}
    >
      {({ rows, totals }) => (
        <CountTable
          by="channel"
          filter={filter}
          rows={rows}
          total={totals.counted}
          more={totals.impressions > 0 ? [ctr] : []}
        />
      )}
    </Panel>
  );
}
