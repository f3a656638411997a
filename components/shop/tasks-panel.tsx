import type { ReactNode } from 'react';
import {
  type Column,
  CursorPager,
  DataTable,
  ExportMenu,
  Panel,
  useApi,
  useFormat,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { shopMessages } from '@/lib/messages/shop';
import { isActive } from '@/lib/shop/kinds';
import type { Task } from '@/lib/shop/task';
import { POLL_MS, TASKS } from './api';
import { ParamsList, StateBadge } from './task-labels';

const PAGE_ROWS = 10;
/** With no task open, the list still picks up those that others start. */
const QUIET_POLL_MS = 5000;

interface TaskPage {
  rows: Task[];
  next: string | null;
}

const refreshInterval = (page: TaskPage | undefined): number =>
  !page || page.rows.some(({ state }) => isActive(state)) ? POLL_MS : QUIET_POLL_MS;

export function TasksPanel(): ReactNode {
  const t = useMessages(shopMessages);
  const format = useFormat();
  const [url, setUrl] = useUrlState();
  const query = useApi<TaskPage>(TASKS, { limit: PAGE_ROWS, cursor: url.cursor }, { refreshInterval });
  const columns: Column<Task>[] = [
    {
      key: 'task',
      header: t.taskColumn,
      className: 'whitespace-nowrap',
      cell: ({ taskId }) => <span className="link">{t.task(taskId)}</span>,
    },
    { key: 'source', header: t.dataset, className: 'wrap-anywhere', cell: ({ source }) => source },
    { key: 'params', header: t.parameters, hideOnPhone: true, cell: ({ params }) => <ParamsList params={params} /> },
    { key: 'state', header: t.state, className: 'w-28', cell: (task) => <StateBadge task={task} /> },
    {
      key: 'started',
      header: t.started,
      numeric: true,
      hideOnPhone: true,
      cell: (row) => format.dateTime(row.createdAt),
    },
  ];
  return (
    <Panel
      title={t.tasks}
      query={query}
      isEmpty={({ rows }) => rows.length === 0}
      empty={t.noTasks}
      actions={<ExportMenu path={TASKS} />}
    >
      {({ rows, next }) => (
        <>
          <DataTable
            label={t.tasks}
            rows={rows}
            rowKey={(row) => row.taskId}
            columns={columns}
            onRowClick={({ taskId }) => setUrl({ task: taskId })}
          />
          <CursorPager next={next} />
        </>
      )}
    </Panel>
  );
}
