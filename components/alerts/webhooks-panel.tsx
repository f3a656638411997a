import { Pencil, Plus, Send, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  Badge,
  Button,
  type Column,
  DataTable,
  ExportMenu,
  FormDialog,
  Notice,
  Panel,
  ProblemNotice,
  send,
  useAction,
  useApi,
  useMessages,
  ServerText,
} from '@/components/ui';
import { alertMessages } from '@/lib/messages/alerts';
import { commonMessages } from '@/lib/messages/common';
import type { Webhook } from '@/lib/schemas/alerts';
import { WebhookDialog, WEBHOOKS_PATH } from './webhook-dialog';

type OpenDialog = { action: 'edit'; webhook?: Webhook } | { action: 'remove'; webhook: Webhook };

/** `error` is undefined until the answer comes, and null when the message was taken. */
interface Trial {
  webhook: Webhook;
  error?: string | null;
}

export function WebhooksPanel(): ReactNode {
  const t = useMessages(alertMessages).webhooks;
  const common = useMessages(commonMessages);
  const query = useApi<{ rows: Webhook[] }>(WEBHOOKS_PATH);
  const [dialog, setDialog] = useState<OpenDialog>();
  const [trial, setTrial] = useState<Trial>();
  const test = useAction(async (webhook: Webhook) => {
    setTrial({ webhook });
    const { error } = await send<{ error: string | null }>('POST', `${WEBHOOKS_PATH}/${webhook.id}/test`);
    setTrial({ webhook, error });
  });
  const close = (): void => setDialog(undefined);
  const changed = (): Promise<unknown> => {
    setTrial(undefined);
    return query.reload();
  };

  const controls = (webhook: Webhook): ReactNode => (
    <div className="flex justify-end gap-1">
      <Button
        small
        icon={Send}
        aria-label={t.testOne(webhook.name)}
        busy={test.busy && trial?.webhook.id === webhook.id}
        onClick={() => test.run(webhook)}
      >
        {t.test}
      </Button>
      <Button
        small
        variant="quiet"
        icon={Pencil}
        aria-label={t.editOne(webhook.name)}
        onClick={() => setDialog({ action: 'edit', webhook })}
      />
      <Button
        small
        variant="quiet"
        icon={Trash2}
        aria-label={t.removeOne(webhook.name)}
        onClick={() => setDialog({ action: 'remove', webhook })}
      />
    </div>
  );
  const columns: Column<Webhook>[] = [
    { key: 'name', header: t.name, className: 'wrap-anywhere', cell: ({ name }) => name },
    { key: 'kind', header: t.kind, cell: ({ kind }) => t.kinds[kind] },
    {
      key: 'host',
      header: t.host,
      hideOnPhone: true,
      className: 'wrap-anywhere',
      cell: ({ host, signed, alertKinds }) => (
        <>
          {host} {signed && <Badge>{t.signed}</Badge>} {alertKinds && <Badge>{t.someAlerts(alertKinds.length)}</Badge>}
        </>
      ),
    },
    { key: 'actions', header: <span className="sr-only">{t.actions}</span>, cell: controls },
  ];
  const actions = (
    <>
      <ExportMenu path={WEBHOOKS_PATH} />
      <Button small icon={Plus} onClick={() => setDialog({ action: 'edit' })}>
        {t.add}
      </Button>
    </>
  );

  return (
    <>
      <Panel title={t.title} actions={actions} query={query} isEmpty={({ rows }) => rows.length === 0} empty={t.empty}>
        {({ rows }) => (
          <>
            <DataTable label={t.title} columns={columns} rows={rows} rowKey={({ id }) => id} />
            <ProblemNotice problem={test.error} />
            {trial?.error === null && <Notice tone="good">{t.delivered(trial.webhook.name)}</Notice>}
            {trial?.error && (
              <Notice tone="bad">
                {t.notDelivered(trial.webhook.name)}
                <ServerText text={trial.error} />
              </Notice>
            )}
          </>
        )}
      </Panel>
      {dialog?.action === 'edit' && <WebhookDialog webhook={dialog.webhook} onSaved={changed} onClose={close} />}
      {dialog?.action === 'remove' && (
        <FormDialog
          danger
          title={t.removeOne(dialog.webhook.name)}
          submitLabel={common.remove}
          onSubmit={() => send('DELETE', `${WEBHOOKS_PATH}/${dialog.webhook.id}`).then(changed)}
          onClose={close}
        >
          <p>{t.removeWarning}</p>
        </FormDialog>
      )}
    </>
  );
}
