import type { ReactNode } from 'react';
import { DataTable, useFormat, useMessages, useUrlState } from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import { Paged, ReportPanel, type ReportProps } from './report-panel';

export function Sample(props: ReportProps): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count, dateTime } = useFormat();
  const [, setUrl] = useUrlState();
  return (
    <ReportPanel {...props} report="sample" title={t.sample} description={t.sampleHint}>
      <Paged rows={props.results.sample} name="samplePage">
        {(rows) => (
          <DataTable
            fixed
            label={t.sample}
            rows={rows}
            rowKey={(row) => row.sessionId}
            onRowClick={({ sessionId }) => setUrl({ session: sessionId })}
            columns={[
              {
                key: 'session',
                header: t.session,
                cell: (row) => <span className="block truncate font-mono text-[13px]">{row.sessionId}</span>,
              },
              {
                key: 'started',
                header: t.started,
                hideOnPhone: true,
                className: 'w-44',
                cell: (row) => dateTime(row.startedAt),
              },
              {
                key: 'seconds',
                header: t.seconds,
                numeric: true,
                className: 'w-20 sm:w-28',
                cell: (row) => count(row.seconds),
              },
              {
                key: 'steps',
                header: t.steps,
                numeric: true,
                className: 'w-16 sm:w-28',
                cell: (row) => count(row.steps),
              },
            ]}
          />
        )}
      </Paged>
    </ReportPanel>
  );
}
