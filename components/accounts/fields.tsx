import { type ReactNode, useId, useState } from 'react';
import { Select, TextField, useLive, useMessages } from '@/components/ui';
import type { Role } from '@/lib/access';
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '@/lib/accounts';
import { accountsMessages } from '@/lib/messages/accounts';

export function NewNameField(): ReactNode {
  const t = useMessages(accountsMessages);
  return <TextField required name="name" label={t.name} hint={t.nameHint} maxLength={64} autoComplete="off" />;
}

interface RoleFieldProps {
  roles: readonly Role[];
  initial: Role;
  advertiser?: string | null;
}

export function RoleField({ roles, initial, advertiser }: RoleFieldProps): ReactNode {
  const t = useMessages(accountsMessages);
  const [role, setRole] = useState(initial);
  return (
    <>
      <Select
        name="role"
        label={t.role}
        hint={t.roleHints[role]}
        options={roles.map((value) => ({ value, label: t.roles[value] }))}
        value={role}
        onChange={({ target }) => setRole(target.value as Role)}
      />
      {role === 'advertiser' && <AdvertiserField initial={advertiser ?? ''} />}
    </>
  );
}

function AdvertiserField({ initial }: { initial: string }): ReactNode {
  const t = useMessages(accountsMessages);
  const listId = useId();
  const [name, setName] = useState(initial);
  const search = name.trim() || undefined;
  const { data, stale } = useLive('choices', { field: 'advertiser', search });
  const isUnknown = search && data && !stale && !data.more && !data.choices.some(({ value }) => value === search);
  return (
    <>
      <TextField
        required
        name="advertiser"
        label={t.advertiser}
        hint={isUnknown ? <span className="text-warn">{t.unknownAdvertiser}</span> : t.advertiserHint}
        list={listId}
        maxLength={255}
        autoComplete="off"
        value={name}
        onChange={({ target }) => setName(target.value)}
      />
      <datalist id={listId}>
        {data?.choices.map(({ value }) => (
          <option key={value} value={value} />
        ))}
      </datalist>
    </>
  );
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
