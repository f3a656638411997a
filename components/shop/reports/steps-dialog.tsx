import type { ReactNode } from 'react';
import { taskPath } from '@/components/shop/api';
import {
  Badge,
  DataTable,
  Dialog,
  ExportMenu,
  Loaded,
  type Tone,
  useApi,
  useFormat,
  useMessages,
} from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import type { SessionSteps, Step } from '@/lib/shop/results';

function Actions({ step }: { step: Step }): ReactNode {
  const t = useMessages(shopReportMessages);
  const goods = (categories: string | null, products: string | null): string =>
    [categories && t.ofCategory(categories), products && t.ofProduct(products)].filter(Boolean).join(' · ');
  const all: [string, Tone, string | null][] = [
    [t.did.searched, 'neutral', step.keyword],
    [t.did.clicked, 'accent', goods(step.clickCategoryId, step.clickProductId)],
    [t.did.ordered, 'warn', goods(step.orderCategoryIds, step.orderProductIds)],
    [t.did.paid, 'good', goods(step.payCategoryIds, step.payProductIds)],
  ];
  const done = all.filter(([, , what]) => what);
  if (done.length === 0) return <Badge>{t.did.viewed}</Badge>;
  return done.map(([verb, tone, what]) => (
    <div key={verb} className="py-0.5">
      <Badge tone={tone}>{verb}</Badge> {what}
    </div>
  ));
}

interface StepsDialogProps {
  taskId: string;
  sessionId: string;
  onClose: () => void;
}

export function StepsDialog({ taskId, sessionId, onClose }: StepsDialogProps): ReactNode {
  const t = useMessages(shopReportMessages);
  const format = useFormat();
  const path = `${taskPath(taskId)}/steps`;
  const query = useApi<SessionSteps>(path, { sessionId }, { keepPreviousData: false });
  return (
    <Dialog shape="wide" title={t.sessionNamed(sessionId)} onClose={onClose}>
      <Loaded query={query}>
        {({ rows, total }) => (
          <>
            <div className="text-muted flex items-center justify-between gap-4 text-[13px]">
              <span>
                {format.date(rows[0]!.time)}{' '}
                {total > rows.length && t.firstSteps(format.count(rows.length), format.count(total))}
              </span>
              <ExportMenu path={path} query={{ sessionId }} />
            </div>
            <DataTable
              label={t.steps}
              rows={rows}
              rowKey={(row) => rows.indexOf(row)}
              columns={[
                { key: 'time', header: t.time, className: 'w-24', cell: (row) => format.clockSeconds(row.time) },
                { key: 'page', header: t.page, className: 'w-16', cell: (row) => row.pageId },
                { key: 'action', header: t.action, className: 'wrap-anywhere', cell: (row) => <Actions step={row} /> },
              ]}
            />
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
