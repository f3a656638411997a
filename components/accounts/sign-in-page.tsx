'use client';

import { type ReactNode, useState } from 'react';
import { SESSION_PATH } from '@/components/hooks/use-session';
import {
  Button,
  CodeBlock,
  FormDialog,
  Notice,
  PageHeader,
  ProblemNotice,
  restartSession,
  send,
  TextField,
  useAction,
  useMessages,
  useSession,
  useUrlState,
} from '@/components/ui';
import { isCompanyAccount } from '@/lib/company-sign-in';
import { accountsMessages } from '@/lib/messages/accounts';
import { CompanySignInButton, CompanySignInFailure } from './company-sign-in';
import { NewPasswordField } from './fields';

export function SignInPage(): ReactNode {
  const name = useSession().caller?.name;
  return (
    <div className="bg-surface mx-auto flex w-full max-w-sm flex-col gap-4 rounded-xl border p-6 sm:mt-12">
      <CompanySignInFailure />
      {name ? <YourAccount name={name} /> : <SignInForm />}
    </div>
  );
}

function SignInForm(): ReactNode {
  const t = useMessages(accountsMessages);
  const [{ next }] = useUrlState();
  const signIn = useAction(async (form: HTMLFormElement) => {
    await send('POST', SESSION_PATH, Object.fromEntries(new FormData(form)));
    restartSession(next);
  });
  return (
    <>
      <PageHeader title={t.signIn} />
      <CompanySignInButton />
      {/* POST keeps the password out of the address, should the form be sent before its script has loaded. */}
      <form
        method="post"
        className="flex flex-col gap-4"
        onSubmit={(event) => {
          event.preventDefault();
          void signIn.run(event.currentTarget);
        }}
      >
        <TextField required autoFocus name="name" label={t.name} autoComplete="username" autoCapitalize="none" />
        <TextField required name="password" type="password" label={t.password} autoComplete="current-password" />
        <ProblemNotice problem={signIn.error} texts={t.problems} />
        <Button type="submit" variant="primary" busy={signIn.busy}>
          {t.signIn}
        </Button>
      </form>
      <details className="text-muted text-[13px]">
        <summary>{t.forgot}</summary>
        <p className="my-2">{t.firstTime}</p>
        <CodeBlock>adpulse accounts reset-password admin</CodeBlock>
      </details>
    </>
  );
}

function YourAccount({ name }: { name: string }): ReactNode {
  const t = useMessages(accountsMessages);
  const [{ next }] = useUrlState();
  const [open, setOpen] = useState(false);
  const [changed, setChanged] = useState(false);
  async function changePassword(values: Record<string, string>): Promise<void> {
    await send('PUT', `${SESSION_PATH}/password`, values);
    setChanged(true);
  }
  return (
    <>
      <PageHeader title={t.yourAccount} description={t.signedInAs(name)} />
      {changed && <Notice tone="good">{t.passwordChanged}</Notice>}
      <Button variant="primary" onClick={() => restartSession(next)}>
        {t.continue}
      </Button>
      {!isCompanyAccount(name) && <Button onClick={() => setOpen(true)}>{t.changePassword}</Button>}
      {open && (
        <FormDialog
          title={t.changePassword}
          texts={{ ...t.problems, wrong_password: t.wrongCurrent }}
          onSubmit={changePassword}
          onClose={() => setOpen(false)}
        >
          <TextField
            required
            name="current"
            type="password"
            label={t.currentPassword}
            autoComplete="current-password"
          />
          <NewPasswordField label={t.newPassword} />
        </FormDialog>
      )}
    </>
  );
}
