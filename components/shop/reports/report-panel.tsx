import type { ReactNode } from 'react';
import { taskPath } from '@/components/shop/api';
import { Empty, ExportMenu, Pager, Panel, useFormat, useMessages, useUrlState } from '@/components/ui';
import { shopReportMessages } from '@/lib/messages/shop-reports';
import type { ReportName } from '@/lib/shop/kinds';
import type { ShopResults } from '@/lib/shop/results';

const PAGE_ROWS = 10;

export interface ReportProps {
  taskId: string;
  results: ShopResults;
}

interface ReportPanelProps extends ReportProps {
  report: ReportName;
  title: string;
  description?: string;
  /** Shown when the report has no rows. */
  empty?: string;
  children: ReactNode;
}

/** A report's card, with its export and with what the files lacked for it. */
export function ReportPanel({
  taskId,
  results,
  report,
  title,
  description,
  empty,
  children,
}: ReportPanelProps): ReactNode {
  const t = useMessages(shopReportMessages);
  const isEmpty = results[report].length === 0;
  const notes = results.missing
    .filter((it) => it.report === report)
    .flatMap(({ file, column }) => (column ? [t.needsColumn(column)] : file === 'products' ? [t.needsProducts] : []));
  return (
    <Panel
      title={title}
      description={isEmpty ? undefined : description}
      note={notes.join(' ')}
      actions={!isEmpty && <ExportMenu path={`${taskPath(taskId)}/results/${report}`} />}
    >
      {isEmpty ? <Empty>{empty ?? t.none}</Empty> : children}
    </Panel>
  );
}

interface PagedProps<Row> {
  rows: Row[];
  /** The address's parameter that holds the page. */
  name: string;
  children: (rows: Row[]) => ReactNode;
}

export function Paged<Row>({ rows, name, children }: PagedProps<Row>): ReactNode {
  const t = useMessages(shopReportMessages);
  const { count } = useFormat();
  const [url, setUrl] = useUrlState();
  const pages = Math.ceil(rows.length / PAGE_ROWS);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(url[name])) || 1));
  const start = (page - 1) * PAGE_ROWS;
  const shown = rows.slice(start, start + PAGE_ROWS);
  const turn = (to: number): (() => void) | undefined =>
    to >= 1 && to <= pages ? () => setUrl({ [name]: to > 1 ? to : null }) : undefined;
  return (
    <>
      {children(shown)}
      <Pager
        summary={t.range(count(start + 1), count(start + shown.length), count(rows.length))}
        onPrevious={turn(page - 1)}
        onNext={turn(page + 1)}
      />
    </>
  );
}
