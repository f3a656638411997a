import clsx from 'clsx';
import type { ReactNode } from 'react';
import { DataTable, useFormat, useMessages, useUrlState } from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import { ReportPanel, type ReportProps } from './report-panel';

/** The category bars, and beside them the sessions of the chosen one. */
export function Categories(props: ReportProps): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count } = useFormat();
  const [url, setUrl] = useUrlState();
  const { categories, sessions } = props.results;
  const chosen = (categories.find(({ categoryId }) => categoryId === url.category) ?? categories[0])?.categoryId;
  const ofChosen = sessions.filter(({ categoryId }) => categoryId === chosen);
  return (
    <div className={clsx('grid gap-4', chosen !== undefined && 'lg:grid-cols-2')}>
      <ReportPanel {...props} report="categories" title={t.categories} description={t.categoriesHint}>
        <DataTable
          fixed
          label={t.categories}
          rows={categories}
          rowKey={(row) => row.categoryId}
          onRowClick={({ categoryId }) => setUrl({ category: categoryId })}
          columns={[
            {
              key: 'category',
              header: t.category,
              share: (row) => row.clicks / categories[0]!.clicks,
              cell: ({ categoryId }) => (
                <span
                  aria-current={categoryId === chosen}
                  className="aria-[current=true]:text-accent block truncate aria-[current=true]:font-semibold"
                >
                  {t.categoryNamed(categoryId)}
                </span>
              ),
            },
            ...(['clicks', 'orders', 'pays'] as const).map((key) => ({
              key,
              header: t[key],
              numeric: true,
              className: 'w-[19%]',
              cell: (row: (typeof categories)[number]) => count(row[key]),
            })),
          ]}
        />
      </ReportPanel>
      {chosen !== undefined && (
        <ReportPanel {...props} report="sessions" title={t.topSessions(chosen)} description={t.sessionHint}>
          <DataTable
            fixed
            label={t.topSessions(chosen)}
            rows={ofChosen}
            rowKey={(row) => row.sessionId}
            onRowClick={({ sessionId }) => setUrl({ session: sessionId })}
            columns={[
              {
                key: 'session',
                header: t.session,
                share: (row) => row.clicks / ofChosen[0]!.clicks,
                cell: (row) => <span className="block truncate font-mono text-[13px]">{row.sessionId}</span>,
              },
              { key: 'clicks', header: t.clicks, numeric: true, className: 'w-20', cell: (row) => count(row.clicks) },
            ]}
          />
        </ReportPanel>
      )}
    </div>
  );
}
