import { Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  Button,
  Checkbox,
  type Column,
  DataTable,
  FormDialog,
  Panel,
  ProblemNotice,
  Select,
  send,
  TextField,
  useAction,
  useApi,
  useMessages,
} from '@/components/ui';
import { REPORT_PERIODS } from '@/lib/alerts';
import { alertMessages } from '@/lib/messages/alerts';
import { commonMessages } from '@/lib/messages/common';
import type { Schedule, Webhook } from '@/lib/schemas/alerts';
import { WEBHOOKS_PATH } from './webhook-dialog';

const PATH = '/api/v1/report-schedules';

export function SchedulesPanel(): ReactNode {
  const t = useMessages(alertMessages).schedules;
  const common = useMessages(commonMessages);
  const query = useApi<{ rows: Schedule[] }>(PATH);
  const webhooks = useApi<{ rows: Webhook[] }>(WEBHOOKS_PATH).data?.rows ?? [];
  const [isAdding, setAdding] = useState(false);
  const remove = useAction((id: number) => send('DELETE', `${PATH}/${id}`).then(query.reload));
  const nameOf = (webhookId: number): string | undefined => webhooks.find(({ id }) => id === webhookId)?.name;
  // Removing a webhook removes its reports.
  const shown = (rows: Schedule[]): Schedule[] => rows.filter(({ webhookId }) => nameOf(webhookId) !== undefined);

  async function add({ webhookId, period, hour, advertiser, withMoney }: Record<string, string>): Promise<void> {
    await send('POST', PATH, {
      webhookId: Number(webhookId),
      period,
      hour: Number(hour),
      advertiser,
      withMoney: Boolean(withMoney),
    });
    await query.reload();
  }

  const columns: Column<Schedule>[] = [
    { key: 'when', header: t.when, cell: ({ period, hour }) => t.at(t.periods[period], hour) },
    { key: 'about', header: t.about, className: 'wrap-anywhere', cell: ({ advertiser }) => advertiser ?? t.wholeStore },
    { key: 'to', header: t.to, className: 'wrap-anywhere', cell: ({ webhookId }) => nameOf(webhookId) },
    {
      key: 'remove',
      header: <span className="sr-only">{common.remove}</span>,
      className: 'w-10',
      cell: ({ id }) => (
        <Button small variant="quiet" icon={Trash2} aria-label={t.stop} onClick={() => remove.run(id)} />
      ),
    },
  ];
  return (
    <>
      <Panel
        title={t.title}
        actions={
          <Button small icon={Plus} disabled={webhooks.length === 0} onClick={() => setAdding(true)}>
            {t.add}
          </Button>
        }
        query={query}
        isEmpty={({ rows }) => shown(rows).length === 0}
        empty={webhooks.length === 0 ? t.needsWebhook : t.empty}
      >
        {({ rows }) => <DataTable label={t.title} columns={columns} rows={shown(rows)} rowKey={({ id }) => id} />}
      </Panel>
      <ProblemNotice problem={remove.error} />
      {isAdding && (
        <FormDialog
          title={t.add}
          onSubmit={add}
          onClose={() => setAdding(false)}
          texts={{ not_found: t.unknownAdvertiser }}
        >
          <Select
            label={t.to}
            name="webhookId"
            options={webhooks.map(({ id, name }) => ({ value: String(id), label: name }))}
          />
          <Select
            label={t.when}
            name="period"
            options={REPORT_PERIODS.map((value) => ({ value, label: t.periods[value] }))}
          />
          <TextField label={t.hour} name="hour" type="number" required min={0} max={23} defaultValue={9} />
          <TextField label={common.advertiser} hint={t.advertiserHint} name="advertiser" autoComplete="off" />
          <Checkbox label={t.withMoney} hint={t.withMoneyHint} name="withMoney" />
        </FormDialog>
      )}
    </>
  );
}
