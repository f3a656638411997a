import type { ReactNode } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { FormDialog, restartSession, send, useMessages, useSession } from '@/components/ui';
import { ACCOUNT_ROLES } from '@/lib/accounts';
import { isCompanyAccount } from '@/lib/company-sign-in';
import { accountsMessages } from '@/lib/messages/accounts';
import { commonMessages } from '@/lib/messages/common';
import { companySignInMessages } from '@/lib/messages/company-sign-in';
import type { AccountRow } from '@/lib/schemas/accounts';
import { NewNameField, NewPasswordField, RoleField } from './fields';

export const ACCOUNTS_PATH = '/api/v1/accounts';

export type AccountTask = { action: 'add' } | { action: 'edit' | 'remove'; account: AccountRow };

interface AccountDialogProps {
  task: AccountTask;
  onDone: () => Promise<unknown>;
  onClose: () => void;
}

export function AccountDialog({ task, onDone, onClose }: AccountDialogProps): ReactNode {
  const t = useMessages(accountsMessages);
  const common = useMessages(commonMessages);
  const company = useMessages(companySignInMessages);
  const { caller } = useSession();

  if (task.action === 'add') {
    return (
      <FormDialog
        texts={t.problems}
        onClose={onClose}
        title={t.add}
        onSubmit={(values) => send('POST', ACCOUNTS_PATH, values).then(onDone)}
      >
        <NewNameField />
        <RoleField roles={ACCOUNT_ROLES} initial="viewer" />
        <NewPasswordField label={t.password} />
        <NoteField />
      </FormDialog>
    );
  }

  const { name, role, advertiser } = task.account;
  async function change(method: string, values: Record<string, string>): Promise<void> {
    await send(method, `${ACCOUNTS_PATH}/${encodeURIComponent(name)}`, {
      ...values,
      password: values.password || undefined,
    });
    // An admin who has stepped down can no longer read this page.
    if (name === caller?.name && values.role !== 'admin') restartSession();
    else await onDone();
  }
  if (task.action === 'edit') {
    return (
      <FormDialog
        texts={t.problems}
        onClose={onClose}
        title={t.edit(name)}
        onSubmit={(values) => change('PATCH', values)}
      >
        <RoleField roles={ACCOUNT_ROLES} initial={role} advertiser={advertiser} />
        <NewPasswordField optional label={t.newPassword} />
        <NoteField />
      </FormDialog>
    );
  }
  return (
    <FormDialog
      texts={t.problems}
      onClose={onClose}
      danger
      title={t.remove(name)}
      submitLabel={common.remove}
      onSubmit={(values) => change('DELETE', values)}
    >
      <p className="text-muted">{(isCompanyAccount(name) ? company : t).removeHint}</p>
      <NoteField />
    </FormDialog>
  );
}
