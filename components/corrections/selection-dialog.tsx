import { type ReactNode, useId, useState } from 'react';
import { useUserList } from '@/components/blacklist/user-list';
import { useNames } from '@/components/filters';
import { useSettled } from '@/components/hooks/use-settled';
import { Button, Checkbox, Dialog, Select, TextField, useLive, useMessages, useToday } from '@/components/ui';
import { FILTER_FIELDS, type FilterField } from '@/lib/dimensions';
import { correctionsMessages } from '@/lib/messages/corrections';
import { filterMessages } from '@/lib/messages/filters';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import type { CorrectionRequest } from './api';

interface SelectionDialogProps {
  kind: 'restore' | 'void';
  /** The form stays open behind the preview, so that the selection can be changed. */
  onPreview: (request: CorrectionRequest) => void;
  onClose: () => void;
}

export function SelectionDialog({ kind, onPreview, onClose }: SelectionDialogProps): ReactNode {
  const t = useMessages(correctionsMessages);
  const rules = Object.entries(useMessages(invalidTrafficMessages).rules).map(([value, label]) => ({ value, label }));
  const today = useToday();
  const { users, field: usersField } = useUserList([], { label: t.fields.users, hint: t.usersHint, rows: 2 });

  function preview(form: HTMLFormElement): void {
    const given = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
    const { pastCap, ...fields } = Object.fromEntries(given.filter(([, value]) => value)) as Record<string, string>;
    onPreview({ kind, ...fields, ...(users?.length ? { userIds: users } : {}), ...(pastCap && { pastCap: true }) });
  }

  return (
    <Dialog shape="wide" title={t.kinds[kind]} onClose={onClose}>
      <form
        className="grid grid-cols-2 gap-4 sm:grid-cols-4"
        onSubmit={(event) => {
          event.preventDefault();
          preview(event.currentTarget);
        }}
      >
        <p className="text-muted col-span-full">
          {t.hints[kind]} {t.selectionHint}
        </p>
        <TextField required type="date" name="from" label={t.fields.from} defaultValue={today} />
        <TextField required type="date" name="to" label={t.fields.to} defaultValue={today} />
        <TextField name="ip" label={t.fields.ip} autoComplete="off" className="col-span-2" />
        <div className="col-span-full grid gap-2">{usersField}</div>
        {FILTER_FIELDS.map((field) => (
          <FilterInput key={field} field={field} />
        ))}
        {kind === 'restore' && (
          <>
            <Select
              name="rule"
              label={t.fields.rule}
              options={[{ value: '', label: t.anyRule }, ...rules]}
              className="col-span-2"
            />
            <Checkbox name="pastCap" label={t.pastCap} hint={t.pastCapHint} className="col-span-full" />
          </>
        )}
        <div className="col-span-full flex justify-end">
          {/* Without its users, the selection would take everybody's clicks. */}
          <Button type="submit" variant="primary" disabled={!users}>
            {t.showChanges}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}

/** While it has the focus, it suggests the values that the filter bar offers. */
function FilterInput({ field }: { field: FilterField }): ReactNode {
  const t = useMessages(correctionsMessages);
  const labels = useMessages(filterMessages).names;
  const names = useNames();
  const listId = useId();
  const [text, setText] = useState('');
  const [hasFocus, setHasFocus] = useState(false);
  const search = useSettled(text.trim()) || undefined;
  const { data } = useLive('choices', hasFocus ? { field, search } : null);
  return (
    <>
      <TextField
        name={field}
        label={field === 'adId' ? t.fields.ad : labels[field]}
        list={listId}
        autoComplete="off"
        value={text}
        onChange={({ target }) => setText(target.value)}
        onFocus={() => setHasFocus(true)}
        onBlur={() => setHasFocus(false)}
      />
      <datalist id={listId}>
        {data?.choices.map((choice, index) => (
          <option key={index} value={choice.value} label={names.subject(choice)} />
        ))}
      </datalist>
    </>
  );
}
