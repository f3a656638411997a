'use client';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, PageHeader, useMessages, useUrlState } from '@/components/ui';
import { shopMessages } from '@/lib/messages/shop';
import { useDatasets } from './api';
import { DatasetsPanel } from './datasets-panel';
import { type TaskDraft, TaskDialog } from './task-dialog';
import { TaskView } from './task-view';
import { TasksPanel } from './tasks-panel';

/** The tasks and data sets, or with `?task=`, one task. */
export function ShopPage(): ReactNode {
  const t = useMessages(shopMessages);
  const [url] = useUrlState();
  const datasets = useDatasets();
  const [draft, setDraft] = useState<TaskDraft>();
  const rows = datasets.data?.rows ?? [];
  const newTask = rows[0] && (
    <Button variant="primary" icon={Plus} onClick={() => setDraft({ datasetId: rows[0]!.datasetId })}>
      {t.newTask}
    </Button>
  );
  return (
    <>
      {url.task ? (
        <TaskView key={url.task} taskId={url.task} datasets={rows} onRun={setDraft} />
      ) : (
        <>
          <PageHeader title={t.title} description={t.description} actions={newTask} />
          <TasksPanel />
          <DatasetsPanel datasets={datasets} onRun={setDraft} />
        </>
      )}
      {draft && <TaskDialog draft={draft} datasets={rows} onClose={() => setDraft(undefined)} />}
    </>
  );
}
