import type { ReactNode } from 'react';
import { DataTable, useFormat, useMessages } from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import { ReportPanel, type ReportProps } from './report-panel';

export function Histogram(props: ReportProps & { report: 'lengths' | 'depths' }): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count, percent } = useFormat();
  const rows = props.results[props.report];
  const most = Math.max(...rows.map(({ sessions }) => sessions));
  const labelOf = (bucket: string): string =>
    bucket === 'more' ? t.over(rows.at(-2)!.bucket.split('-')[1]!) : bucket.replace('-', '–');
  return (
    <ReportPanel {...props} title={t[props.report]}>
      <DataTable
        fixed
        label={t[props.report]}
        rows={rows}
        rowKey={(row) => row.bucket}
        columns={[
          {
            key: 'bucket',
            header: props.report === 'lengths' ? t.seconds : t.steps,
            share: (row) => row.sessions / most,
            cell: (row) => labelOf(row.bucket),
          },
          { key: 'sessions', header: t.sessions, numeric: true, className: 'w-24', cell: (row) => count(row.sessions) },
          { key: 'share', header: t.share, numeric: true, className: 'w-20', cell: (row) => percent(row.share) },
        ]}
      />
    </ReportPanel>
  );
}
