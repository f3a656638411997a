import { type ReactNode, useState } from 'react';
import { FormDialog, Note, Problem, Select, send, TextField, useMessages, useUrlState } from '@/components/ui';
import { shopMessages } from '@/lib/messages/shop';
import { givenParams, type ShopParams, shopParamsSchema, splitList } from '@/lib/shop/params';
import type { Dataset, Task } from '@/lib/shop/task';
import { TASKS } from './api';

const NUMBERS = ['minAge', 'maxAge', 'seed'];
const TEXTS = ['from', 'to', 'dateOrder', 'timeFormat'];

/** What the form starts with. */
export interface TaskDraft {
  datasetId: string;
  params?: ShopParams;
}

interface TaskDialogProps {
  draft: TaskDraft;
  datasets: Dataset[];
  onClose: () => void;
}

function valueOf(name: string, text: string): unknown {
  if (NUMBERS.includes(name)) return Number(text);
  if (name === 'weights') return splitList(text).map(Number);
  return TEXTS.includes(name) ? text : splitList(text);
}

export function TaskDialog({ draft, datasets, onClose }: TaskDialogProps): ReactNode {
  const t = useMessages(shopMessages);
  const [, setUrl] = useUrlState();
  const [datasetId, setDatasetId] = useState(draft.datasetId);
  const hasUsers = datasets.find((it) => it.datasetId === datasetId)?.files.some(({ kind }) => kind === 'users');
  const given = Object.fromEntries(draft.params ? givenParams(draft.params) : []);
  const field = (name: keyof ShopParams): { name: string; label: string; defaultValue?: string } => ({
    name,
    label: t.params[name],
    defaultValue: given[name],
  });
  const choices = (labels: Record<string, string>, current: string = ''): { value: string; label: string }[] =>
    Object.entries({ [current]: current, ...labels }).map(([value, label]) => ({ value, label }));

  async function submit(values: Record<string, string>): Promise<void> {
    const filled = Object.entries(values).filter(([, text]) => text.trim() !== '');
    const params = Object.fromEntries(filled.map(([name, text]) => [name, valueOf(name, text)]));
    const [issue] = shopParamsSchema.safeParse(params).error?.issues ?? [];
    const sentence = issue && (t.invalid as Record<string, string>)[String(issue.path[0])];
    if (sentence) throw new Problem('bad_request', sentence);
    const { taskId } = await send<Task>('POST', TASKS, { datasetId, params });
    setUrl({ task: taskId, category: null, session: null, samplePage: null, badRowsPage: null });
  }

  return (
    <FormDialog title={t.newTask} submitLabel={t.run} onSubmit={submit} onClose={onClose}>
      <Select
        label={t.dataset}
        value={datasetId}
        onChange={({ target }) => setDatasetId(target.value)}
        options={datasets.map((it) => ({ value: it.datasetId, label: it.name }))}
      />
      <TextField {...field('flow')} hint={t.flowHint} autoComplete="off" />
      <TextField {...field('weights')} hint={t.weightsHint} autoComplete="off" />
      <div className="grid grid-cols-2 gap-3">
        <TextField {...field('from')} type="date" />
        <TextField {...field('to')} type="date" />
        <TextField {...field('keywords')} />
        <TextField {...field('categories')} />
        {hasUsers && (
          <>
            <TextField {...field('minAge')} type="number" min={0} max={200} />
            <TextField {...field('maxAge')} type="number" min={0} max={200} />
            <TextField {...field('professions')} />
            <TextField {...field('userCities')} />
            <Select {...field('sexes')} options={choices(t.sexes, given.sexes)} />
          </>
        )}
        <TextField {...field('seed')} type="number" min={0} placeholder="1" />
      </div>
      {draft.params && <Select {...field('dateOrder')} options={choices(t.dateOrders)} />}
      {draft.params && <TextField {...field('timeFormat')} placeholder="yyyy-MM-dd HH:mm:ss" autoComplete="off" />}
      <Note>
        {t.listHint} {!hasUsers && t.needsUsers}
      </Note>
    </FormDialog>
  );
}
