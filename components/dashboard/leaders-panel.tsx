import type { ReactNode } from 'react';
import { ButtonLink, ExportMenu, type Loadable, Panel, type Query, useMessages, withQuery } from '@/components/ui';
import { dashboardMessages } from '@/lib/messages/dashboard';
import type { CountRow, Counts, KeyDimension } from '@/lib/views/rows';
import { CountTable } from './count-table';

const LEADERS = 10;

interface LeadersPanelProps<Data> {
  title: string;
  by: KeyDimension;
  filter: Query;
  query: Loadable<Data>;
  rowsOf: (data: Data) => CountRow[];
  /** Shown beside the table. */
  aside?: (rows: CountRow[]) => ReactNode;
}

/** The first rows of a ranking, with a link to the full table. */
export function LeadersPanel<Data extends { totals: Counts }>(props: LeadersPanelProps<Data>): ReactNode {
  const { title, by, filter, query, rowsOf, aside } = props;
  const t = useMessages(dashboardMessages);
  const actions = (
    <>
      <ButtonLink
        small
        variant="quiet"
        href={by === 'ad' ? withQuery('/ads', filter) : withQuery('/regions', { ...filter, by })}
      >
        {t.seeAll}
      </ButtonLink>
      <ExportMenu path="/api/v1/breakdown" query={{ ...filter, by }} />
    </>
  );
  return (
    <Panel
      title={title}
      actions={actions}
      query={query}
      isEmpty={(data) => rowsOf(data).length === 0}
      empty={t.noClicks}
    >
      {(data) => (
        <div className="grid grid-cols-1 gap-x-10 gap-y-4 md:auto-cols-fr md:grid-flow-col">
          {aside?.(rowsOf(data))}
          <CountTable by={by} filter={filter} rows={rowsOf(data).slice(0, LEADERS)} total={data.totals.counted} />
        </div>
      )}
    </Panel>
  );
}
