import type { ReactNode } from 'react';
import { Select, TextField, useMessages } from '@/components/ui';
import type { Role } from '@/lib/access';
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '@/lib/accounts';
import { accountsMessages } from '@/lib/messages/accounts';

export function NewNameField(): ReactNode {
  const t = useMessages(accountsMessages);
  return <TextField required name="name" label={t.name} hint={t.nameHint} maxLength={64} autoComplete="off" />;
}

export function RoleField({ roles, initial }: { roles: readonly Role[]; initial: Role }): ReactNode {
  const t = useMessages(accountsMessages);
  const options = roles.map((value) => ({ value, label: t.roles[value] }));
  return <Select name="role" label={t.role} options={options} defaultValue={initial} />;
}

export function NewPasswordField({ label, optional }: { label: string; optional?: boolean }): ReactNode {
  const t = useMessages(accountsMessages);
  return (
    <TextField
      name="password"
      type="password"
      autoComplete="new-password"
      label={label}
      hint={(optional ? t.resetHint : t.passwordHint)(MIN_PASSWORD_LENGTH)}
      required={!optional}
      minLength={MIN_PASSWORD_LENGTH}
      maxLength={MAX_PASSWORD_LENGTH}
    />
  );
}
