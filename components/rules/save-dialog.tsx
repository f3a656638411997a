import type { ReactNode } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { usePreview } from '@/components/hooks/use-preview';
import { Checkbox, DataTable, FormDialog, Loaded, Note, Notice, useFormat, useMessages } from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { rulesMessages } from '@/lib/messages/rules';
import type { Rules } from '@/lib/rules';
import type { RuleChanges } from '@/lib/rules/changes';
import type { ReplayedDay, Replay } from '@/lib/schemas/corrections';
import { ChangeList } from './change-list';

interface SaveDialogProps {
  changes: RuleChanges;
  patch: Partial<Rules>;
  onSave: (values: Record<string, string>) => Promise<void>;
  onClose: () => void;
}

/** Tries the new rules on the clicks of today and yesterday, and asks again if they would have blocked many users. */
export function SaveDialog({ changes, patch, onSave, onClose }: SaveDialogProps): ReactNode {
  const { replay: t, confirm, oneUser } = useMessages(rulesMessages);
  const format = useFormat();
  const query = usePreview<Replay>('/api/v1/rules/what-if', patch);
  const days = query.data?.days.filter(({ clicks }) => clicks > 0) ?? [];
  const worst = query.data?.risky ? days.toSorted((a, b) => b.blockedShare - a.blockedShare)[0] : undefined;
  const joined = changes.trustedUsers?.added.find((user) => /[\s,;，；、]/.test(user));
  return (
    // If the log cannot answer, the rules can still be saved: that may be urgent.
    <FormDialog wide title={confirm} disabled={!query.data && !query.error} onSubmit={onSave} onClose={onClose}>
      <ChangeList changes={changes} />
      {joined && <Notice tone="warn">{oneUser(joined)}</Notice>}
      <NoteField />
      <section aria-label={t.title} className="bg-page flex flex-col gap-3 rounded-lg p-4">
        <h3 className="font-semibold">{t.title}</h3>
        <Loaded query={query}>
          {days.length > 0 ? <ReplayTable days={days} /> : <p className="text-muted">{t.none}</p>}
        </Loaded>
      </section>
      {worst && (
        <>
          <Notice tone="warn">
            {t.risky(format.count(worst.blockedUsers), format.percent(worst.blockedShare), format.day(worst.date))}
          </Notice>
          <Checkbox required label={t.saveAnyway} />
        </>
      )}
    </FormDialog>
  );
}

function ReplayTable({ days }: { days: ReplayedDay[] }): ReactNode {
  const { replay: t, whatIf } = useMessages(rulesMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const change = (now: number, then: number): string => `${format.count(now)} → ${format.count(then)}`;
  return (
    <>
      <DataTable
        label={t.title}
        rows={days}
        rowKey={(day) => day.date}
        columns={[
          { key: 'date', header: whatIf.day, cell: (day) => format.shortDay(day.date), className: 'whitespace-nowrap' },
          { key: 'counted', header: common.counted, cell: (day) => change(day.countedNow, day.counted), numeric: true },
          {
            key: 'filtered',
            header: common.filtered,
            cell: (day) => change(day.clicks - day.countedNow, day.clicks - day.counted),
            numeric: true,
            hideOnPhone: true,
          },
          {
            key: 'blocked',
            header: whatIf.users,
            cell: (day) => t.ofUsers(format.count(day.blockedUsers), format.count(day.users)),
            numeric: true,
          },
        ]}
      />
      {days.some(({ estimated }) => estimated) && <Note>{t.estimated}</Note>}
      {days.some(({ incomplete }) => incomplete) && <Note>{t.incomplete}</Note>}
    </>
  );
}
