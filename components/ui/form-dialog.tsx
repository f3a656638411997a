import type { ReactNode } from 'react';
import { useAction } from '@/components/hooks/use-action';
import { useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';
import { Button } from './button';
import { Dialog } from './dialog';
import { ProblemNotice } from './notice';

/** What `onSubmit` resolves to when the form has a question to ask first. */
export const KEEP_OPEN = Symbol('keep open');

export interface FormDialogProps {
  title: string;
  submitLabel?: string;
  danger?: boolean;
  wide?: boolean;
  /** The form cannot be submitted yet. */
  disabled?: boolean;
  /** Gets the named fields' values. The dialog closes when it resolves, and shows the problem when it rejects. */
  onSubmit: (values: Record<string, string>) => Promise<unknown>;
  onClose: () => void;
  /** Translations of refusals, by the problem's code. */
  texts?: Record<string, string>;
  children: ReactNode;
}

/** A form, or with only a sentence in it, a confirmation. */
export function FormDialog({
  title,
  submitLabel,
  danger,
  wide,
  disabled,
  onSubmit,
  onClose,
  texts,
  children,
}: FormDialogProps): ReactNode {
  const t = useMessages(commonMessages);
  const submit = useAction(async (form: HTMLFormElement) => {
    const outcome = await onSubmit(Object.fromEntries(new FormData(form)) as Record<string, string>);
    if (outcome !== KEEP_OPEN) onClose();
  });
  return (
    <Dialog shape={wide ? 'wide' : 'narrow'} title={title} onClose={onClose}>
      <form
        className="flex flex-col gap-4"
        onSubmit={(event) => {
          event.preventDefault();
          void submit.run(event.currentTarget);
        }}
      >
        {children}
        <ProblemNotice problem={submit.error} texts={texts} />
        <div className="flex justify-end gap-2">
          <Button onClick={onClose}>{t.cancel}</Button>
          <Button type="submit" variant={danger ? 'danger' : 'primary'} busy={submit.busy} disabled={disabled}>
            {submitLabel ?? t.save}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
