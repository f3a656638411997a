import { type ReactNode, useState } from 'react';
import { Note, Select, TextField, useFormat, useMessages, withQuery } from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { termsMessages } from '@/lib/messages/terms';
import { PRICE_MODELS } from '@/lib/money';
import type { TermsList, TermsRow } from '@/lib/schemas/terms';
import { MAX_LABEL_LENGTH } from '@/lib/views/catalogue';
import { ChangeDialog } from './change-dialog';

export interface TermsTask {
  isAd: boolean;
  /** The route that lists the terms. */
  path: string;
  /** As it stood when the dialog opened. */
  list: TermsList;
  today: string;
  /** With none, terms are added. */
  row?: TermsRow;
  onClose: () => void;
}

export function holdsOn({ from, to }: TermsRow, day: string): boolean {
  return from <= day && day <= (to ?? day);
}

export function TermsDialog({ isAd, path, list, today, row, onClose }: TermsTask): ReactNode {
  const t = useMessages(termsMessages);
  const format = useFormat();
  const [from, setFrom] = useState(row?.from ?? today);
  // Terms replace the earlier ones whole, so new ones start from today's.
  const start = row ?? list.rows.find((each) => holdsOn(each, today));
  const amountField = (name: 'price' | 'dailyBudget' | 'monthlyBudget'): ReactNode => (
    <TextField
      name={name}
      label={t.inCurrency(t.fields[name], list.currency)}
      inputMode="decimal"
      autoComplete="off"
      placeholder={name === 'price' ? t.noPrice : t.noLimit}
      defaultValue={start?.[name] ?? ''}
    />
  );
  const hint = row ? row.from < today && t.changeHint : list.rows.some((each) => each.from === from) && t.replaces;
  return (
    <ChangeDialog
      title={row ? t.change(format.day(row.from)) : t.add}
      request={(body) => ({
        method: 'PUT',
        path: withQuery(`${path}/${from}`, { ifVersion: list.version, insteadOf: row?.from }),
        body,
      })}
      onClose={onClose}
    >
      <TextField
        required
        type="date"
        min="1970-01-01"
        max="2199-12-31"
        label={t.fields.from}
        hint={hint}
        value={from}
        onChange={({ target }) => setFrom(target.value)}
      />
      <div className="grid grid-cols-2 items-end gap-x-3 gap-y-4">
        {isAd && amountField('price')}
        {isAd && (
          <Select
            name="model"
            label={t.fields.model}
            defaultValue={start?.model ?? 'cpc'}
            options={PRICE_MODELS.map((value) => ({ value, label: `${value.toUpperCase()} · ${t.models[value]}` }))}
          />
        )}
        {amountField('dailyBudget')}
        {amountField('monthlyBudget')}
      </div>
      {isAd && (
        <TextField
          name="advertiser"
          label={t.fields.advertiser}
          hint={t.advertiserHint}
          placeholder={t.listed}
          maxLength={MAX_LABEL_LENGTH}
          defaultValue={start?.advertiser ?? ''}
        />
      )}
      {!list.isCurrencyFixed && <Note>{t.fixesCurrency(list.currency)}</Note>}
    </ChangeDialog>
  );
}

export function RemoveTermsDialog({ path, list, row, onClose }: TermsTask & { row: TermsRow }): ReactNode {
  const t = useMessages(termsMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  return (
    <ChangeDialog
      danger
      title={t.remove(format.day(row.from))}
      submitLabel={common.remove}
      request={() => ({ method: 'DELETE', path: withQuery(`${path}/${row.from}`, { ifVersion: list.version }) })}
      onClose={onClose}
    >
      <p>{row === list.rows[0] ? t.removeFirstHint : t.removeHint}</p>
    </ChangeDialog>
  );
}
