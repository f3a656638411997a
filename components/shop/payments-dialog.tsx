import { type ReactNode, useState } from 'react';
import {
  Button,
  ButtonLink,
  Dialog,
  Notice,
  ProblemNotice,
  Select,
  send,
  TextField,
  useAction,
  useFormat,
  useMessages,
} from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { paymentsMessages, shopMessages } from '@/lib/messages/shop';
import type { PaymentsImport } from '@/lib/shop/payments';
import type { Dataset } from '@/lib/shop/task';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { DATASETS } from './api';

const FIGURES = ['duplicates', 'alreadyImported', 'rejected', 'withoutUser', 'badRows'] as const;

/** Imports a data set's payments as conversions, and says how they ended. */
export function PaymentsDialog({ dataset, onClose }: { dataset: Dataset; onClose: () => void }): ReactNode {
  const t = useMessages(paymentsMessages);
  const shop = useMessages(shopMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [result, setResult] = useState<PaymentsImport>();
  const [asksDateOrder, setAsksDateOrder] = useState(false);
  const submit = useAction(async (form: HTMLFormElement) => {
    const given = [...new FormData(form)].filter(([, value]) => String(value).trim());
    setResult(
      await send<PaymentsImport>('POST', `${DATASETS}/${dataset.datasetId}/conversions`, Object.fromEntries(given)),
    );
  });
  if (submit.error?.code === 'ambiguous_date' && !asksDateOrder) setAsksDateOrder(true);

  if (result) {
    return (
      <Dialog title={t.title(dataset.name)} onClose={onClose}>
        <Notice tone="good">{t.accepted(format.count(result.accepted))}</Notice>
        {FIGURES.filter((name) => result[name] > 0).map((name) => (
          <p key={name}>{t.figures[name](format.count(result[name]))}</p>
        ))}
        <div className="flex justify-end">
          <ButtonLink variant="primary" href="/conversions">
            {t.show}
          </ButtonLink>
        </div>
      </Dialog>
    );
  }
  return (
    <Dialog title={t.title(dataset.name)} onClose={onClose}>
      <form
        className="flex flex-col gap-4"
        onSubmit={(event) => {
          event.preventDefault();
          void submit.run(event.currentTarget);
        }}
      >
        <p className="text-muted">{t.hint}</p>
        <TextField name="advertiser" label={common.advertiser} hint={t.advertiserHint} maxLength={MAX_LABEL_LENGTH} />
        {asksDateOrder && (
          <Select
            name="dateOrder"
            label={shop.params.dateOrder}
            options={(['dmy', 'mdy'] as const).map((value) => ({ value, label: shop.dateOrders[value] }))}
          />
        )}
        <ProblemNotice problem={submit.error} />
        <div className="flex justify-end gap-2">
          <Button onClick={onClose}>{common.cancel}</Button>
          <Button type="submit" variant="primary" busy={submit.busy}>
            {t.import}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
