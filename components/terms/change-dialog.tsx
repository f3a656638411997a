import { type ReactNode, useState } from 'react';
import { DataTable, FormDialog, Notice, send, ServerNotes, useFormat, useMessages, withQuery } from '@/components/ui';
import { type FormDialogProps, KEEP_OPEN } from '@/components/ui/form-dialog';
import { termsMessages } from '@/lib/messages/terms';
import type { Effects } from '@/lib/schemas/terms';

interface ChangeDialogProps extends Omit<FormDialogProps, 'onSubmit'> {
  /** The call that makes the change, from the form's values. Its route must take `dryRun`. */
  request: (values: Record<string, string>) => { method: string; path: string; body?: object };
}

/** A form whose change is tried first. If it has notes or adjusts a closed month, it is saved only once that is seen. */
export function ChangeDialog({ request, submitLabel, children, ...dialog }: ChangeDialogProps): ReactNode {
  const t = useMessages(termsMessages);
  const [shown, setShown] = useState<{ call: string; effects: Effects }>();

  async function submit(values: Record<string, string>): Promise<unknown> {
    const { method, path, body } = request(values);
    const call = JSON.stringify([path, body]);
    if (shown?.call !== call) {
      const effects = await send<Effects>(method, withQuery(path, { dryRun: true }), body);
      if (effects.notes || effects.adjustments) {
        setShown({ call, effects });
        return KEEP_OPEN;
      }
    }
    return send(method, path, body);
  }

  return (
    <FormDialog {...dialog} submitLabel={shown ? t.confirm : submitLabel} onSubmit={submit}>
      <div className="contents" onChange={() => setShown(undefined)}>
        {children}
      </div>
      <ServerNotes {...shown?.effects} />
      <Adjustments {...shown?.effects} />
    </FormDialog>
  );
}

export function Adjustments({ adjustments, currency }: Effects): ReactNode {
  const t = useMessages(termsMessages);
  const format = useFormat();
  if (!adjustments) return null;
  const signed = (amount: string): string => (amount.startsWith('-') ? '' : '+') + format.money(amount, currency);
  return (
    <>
      <Notice tone="warn">{t.adjusts(adjustments[0]!.billedOn)}</Notice>
      <div className="max-h-56 shrink-0 overflow-y-auto px-2" tabIndex={0}>
        <DataTable
          label={t.adjustments}
          rows={adjustments}
          rowKey={({ month, advertiser }) => `${month} ${advertiser}`}
          columns={[
            { key: 'month', header: t.closedMonth, cell: ({ month }) => month },
            {
              key: 'advertiser',
              header: t.fields.advertiser,
              cell: (row) => row.advertiser,
              className: 'wrap-anywhere',
            },
            { key: 'amount', header: t.adjustment, cell: ({ amount }) => signed(amount), numeric: true },
          ]}
        />
      </div>
    </>
  );
}
