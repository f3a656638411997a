'use client';

import { RefreshCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  Button,
  CursorPager,
  DataTable,
  ExportMenu,
  Notice,
  PageHeader,
  Panel,
  Stat,
  Stats,
  useApi,
  useFormat,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { rejectionMessages } from '@/lib/messages/rejections';
import { rereadMessages } from '@/lib/messages/reread';
import type { RejectionRow, RejectionSummary } from '@/lib/schemas/rejections';
import { RejectionFilters } from './rejection-filters';
import { RereadDialog } from './reread-dialog';
import { useLineColumn } from './use-line-column';

const PATH = '/api/v1/rejections';
const PAGE_ROWS = 25;

export function RejectionsPage(): ReactNode {
  const t = useMessages(rejectionMessages);
  const reread = useMessages(rereadMessages);
  const format = useFormat();
  // The dialog keeps the topics that it opened with, since a topic leaves the summary once its lines are read.
  const [rereading, setRereading] = useState<string[]>();
  const lineColumn = useLineColumn();
  const [{ reason, source, cursor }] = useUrlState();
  const summary = useApi<RejectionSummary>(`${PATH}/summary`);
  const page = useApi<{ rows: RejectionRow[]; next: string | null }>(PATH, {
    reason,
    source,
    cursor,
    limit: PAGE_ROWS,
  });
  const figure = (field: 'rejected' | 'kept'): string | undefined =>
    summary.data ? format.count(summary.data[field]) : summary.error && NO_VALUE;

  const origin = (row: RejectionRow): ReactNode => (
    <div className="py-1.5 wrap-anywhere">
      {row.source}
      <div className="text-muted text-xs">
        {t.at(row.position)}
        {row.isConversion && ` · ${t.conversion}`}
      </div>
    </div>
  );
  const reload = (): Promise<unknown> => Promise.all([summary.reload(), page.reload()]);
  const topics = summary.data?.topics ?? [];
  const actions = (
    <>
      {topics.length > 0 && <Button onClick={() => setRereading(topics)}>{reread.open}</Button>}
      <Button icon={RefreshCw} onClick={reload}>
        {t.refresh}
      </Button>
    </>
  );

  return (
    <>
      <PageHeader title={t.title} description={t.description} actions={actions} />
      {rereading && <RereadDialog topics={rereading} onChange={reload} onClose={() => setRereading(undefined)} />}
      <Stats>
        <Stat
          label={t.total}
          value={figure('rejected')}
          detail={summary.data?.keptConversions ? t.totalOfClicks : t.totalDetail}
        />
        <Stat
          label={t.kept}
          value={figure('kept')}
          detail={summary.data ? t.keptDetail(format.count(summary.data.keptAtMost)) : ''}
        />
      </Stats>
      {Boolean(summary.data?.kept) && <Notice>{t.howToCount}</Notice>}
      <Panel
        title={t.newest}
        query={page}
        isEmpty={({ rows }) => rows.length === 0}
        empty={reason || source || cursor ? t.noMatch : t.none}
        actions={
          <>
            <RejectionFilters summary={summary.data} />
            <ExportMenu path={PATH} query={{ reason, source }} />
          </>
        }
      >
        {({ rows, next }) => (
          <>
            <DataTable<RejectionRow>
              fixed
              label={t.title}
              rows={rows}
              rowKey={({ id }) => id}
              columns={[
                {
                  key: 'when',
                  header: t.when,
                  cell: (row) => format.dateTime(row.rejectedAt),
                  hideOnPhone: true,
                  className: 'w-44',
                },
                { key: 'source', header: t.source, cell: origin, className: 'w-24 sm:w-1/5' },
                lineColumn,
              ]}
            />
            <CursorPager next={next} />
          </>
        )}
      </Panel>
    </>
  );
}
