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
  useApi,
  useMessages,
  useSession,
  useUrlState,
} from '@/components/ui';
import { type Caller, guardOfPage, mayUse } from '@/lib/access';
import { type AccountRole, DEMO_SIGN_IN_PATH, pageAfterSignIn } from '@/lib/accounts';
import { isCompanyAccount } from '@/lib/company-sign-in';
import { accountsMessages } from '@/lib/messages/accounts';
import { CompanySignInButton, CompanySignInFailure } from './company-sign-in';
import { NewPasswordField } from './fields';

const pathOf = (next: string | undefined): string => new URL(pageAfterSignIn(next ?? null, location.origin)).pathname;

export function SignInPage(): ReactNode {
  const t = useMessages(accountsMessages);
  const [{ next }] = useUrlState();
  const { caller, mayOpen } = useSession();
  const name = caller?.name;
  // Continuing to a page that this account may not open would only lead back here.
  const needsAnother = name && next && !mayOpen(pathOf(next));
  return (
    <div className="bg-surface mx-auto flex w-full max-w-sm flex-col gap-4 rounded-xl border p-6 sm:mt-12">
      <CompanySignInFailure />
      {needsAnother && <Notice>{t.needsAnother(name)}</Notice>}
      {name && !needsAnother ? <YourAccount name={name} /> : <SignInForm />}
      <DemoSignIn />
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

function DemoSignIn(): ReactNode {
  const t = useMessages(accountsMessages);
  const [{ next }] = useUrlState();
  const roles = useApi<{ roles: AccountRole[] }>(DEMO_SIGN_IN_PATH).data?.roles ?? [];
  const signIn = useAction(async (role: AccountRole) => {
    const caller = await send<Caller>('POST', DEMO_SIGN_IN_PATH, { role });
    restartSession(mayUse(caller, guardOfPage(pathOf(next))) ? next : undefined);
  });
  if (roles.length === 0) return null;
  return (
    <div role="group" aria-label={t.demo} className="flex flex-col gap-2 border-t pt-4">
      <p className="text-muted text-[13px]">{t.demo}</p>
      <div className="flex flex-wrap gap-2 *:flex-1">
        {roles.map((role) => (
          <Button key={role} disabled={signIn.busy} onClick={() => signIn.run(role)}>
            {t.roles[role]}
          </Button>
        ))}
      </div>
      <ProblemNotice problem={signIn.error} />
    </div>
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
