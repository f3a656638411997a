import { CircleAlert, Lock } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { adPath } from '@/components/dashboard/subject-pages';
import {
  Button,
  FormDialog,
  Note,
  Notice,
  PageLink,
  Panel,
  send,
  ServerText,
  useFormat,
  useLanguage,
  useMessages,
  useSession,
} from '@/components/ui';
import { billingMessages, describeChecklist } from '@/lib/messages/billing';
import type { Checklist } from '@/lib/schemas/statements';
import { type BillingData, datesOfMonth, STATEMENTS_PATH } from '@/lib/statements';

interface ChecklistProps {
  data: BillingData;
  checklist: Checklist;
}

/** What needs a look before an open month is closed, and the button that closes it. */
export function ChecklistPanel({ data, checklist }: ChecklistProps): ReactNode {
  const t = useMessages(billingMessages);
  const format = useFormat();
  const { may } = useSession();
  const [isClosing, setClosing] = useState(false);
  const { month, statements, totals, currency } = data;
  const isOver = checklist.refusals.every(({ code }) => code !== 'month_not_over');
  const close = may('closing') && (
    <Button variant="primary" small icon={Lock} disabled={!isOver} onClick={() => setClosing(true)}>
      {t.close}
    </Button>
  );
  return (
    <Panel title={t.checklist} description={isOver ? undefined : t.notOver} actions={close}>
      {isOver &&
        checklist.refusals.map(({ code, detail, detailZh }) => (
          <Notice key={code} tone="warn">
            <ServerText text={detail} zh={detailZh} />
          </Notice>
        ))}
      <Points data={data} checklist={checklist} />
      {isClosing && (
        <FormDialog
          title={t.closeTitle(format.month(month))}
          submitLabel={t.close}
          onSubmit={({ note }) => send('POST', `${STATEMENTS_PATH}/close`, { month, note })}
          onClose={() => setClosing(false)}
        >
          <p>{t.closeHint(format.count(statements), format.money(totals.total, currency))}</p>
          {checklist.earlierMonths.length > 0 && (
            <Notice tone="warn">{t.earlierMonths(checklist.earlierMonths)}</Notice>
          )}
          <NoteField />
          <Note>{t.closeWait}</Note>
        </FormDialog>
      )}
    </Panel>
  );
}

function Points({ data, checklist }: ChecklistProps): ReactNode {
  const t = useMessages(billingMessages);
  const { mayOpen } = useSession();
  const points = describeChecklist(checklist, useLanguage(), useFormat());
  if (points.length === 0) return <p className="text-muted">{t.allClear}</p>;
  return (
    <ul className="flex flex-col gap-2">
      {points.map(({ text, adIds = [], more, path }) => (
        <li key={text} className="flex gap-2.5">
          <CircleAlert className="text-warn mt-0.5" />
          <p className="flex min-w-0 flex-wrap gap-x-2 wrap-anywhere">
            <span>{text}</span>
            {adIds.map((adId) => (
              <PageLink key={adId} href={adPath(adId, datesOfMonth(data.month))} className="link id-mark">
                {adId}
              </PageLink>
            ))}
            {more && '…'}
            {path && mayOpen(path.split('?')[0]!) && (
              <PageLink href={path} className="link">
                {t.look}
              </PageLink>
            )}
          </p>
        </li>
      ))}
    </ul>
  );
}
