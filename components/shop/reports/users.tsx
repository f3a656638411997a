import type { ReactNode } from 'react';
import { DataTable, useFormat, useMessages } from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import { ReportPanel, type ReportProps } from './report-panel';

export function ActiveUsers(props: ReportProps): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count } = useFormat();
  const rows = props.results.users;
  if (rows.length === 0) return null;
  return (
    <ReportPanel {...props} report="users" title={t.users} description={t.usersHint}>
      <DataTable
        fixed
        label={t.users}
        rows={rows}
        rowKey={(row) => row.userId}
        columns={[
          {
            key: 'user',
            header: t.user,
            share: ({ steps }) => steps / rows[0]!.steps,
            cell: ({ userId }) => <span className="block truncate">{userId}</span>,
          },
          { key: 'steps', header: t.rows, numeric: true, className: 'w-24', cell: (row) => count(row.steps) },
          { key: 'sessions', header: t.sessions, numeric: true, className: 'w-24', cell: (row) => count(row.sessions) },
        ]}
      />
    </ReportPanel>
  );
}
