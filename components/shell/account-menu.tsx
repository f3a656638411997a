import { CircleUser, KeyRound, LogOut } from 'lucide-react';
import { usePathname, useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { send, withQuery } from '@/components/hooks/request';
import { useAction } from '@/components/hooks/use-action';
import { useMessages } from '@/components/hooks/use-messages';
import { restartSession, SESSION_PATH, useSession } from '@/components/hooks/use-session';
import { ButtonLink, type ButtonLook, PageLink } from '@/components/ui/button';
import { ProblemNotice } from '@/components/ui/notice';
import { Popover } from '@/components/ui/popover';
import { SIGN_IN_PATH, signInLink } from '@/lib/accounts';
import { shellMessages } from '@/lib/messages/shell';

/** Leads back to this page, filters and all. */
export function SignInLink(look: ButtonLook): ReactNode {
  const t = useMessages(shellMessages);
  const path = usePathname();
  const next = withQuery(`${path}?${useSearchParams()}`);
  if (path === SIGN_IN_PATH) return null;
  return (
    <ButtonLink {...look} href={signInLink(next)}>
      {t.signIn}
    </ButtonLink>
  );
}

export function AccountMenu(): ReactNode {
  const t = useMessages(shellMessages);
  const { caller } = useSession();
  const signOut = useAction(async () => {
    await send('DELETE', SESSION_PATH);
    restartSession();
  });
  if (!caller) return null;
  if (caller.name === null) return <SignInLink small variant="quiet" />;
  return (
    <Popover button={{ small: true, variant: 'quiet', icon: CircleUser, 'aria-label': t.account(caller.name) }}>
      {(close) => (
        <>
          <p className="mb-1 max-w-56 truncate border-b px-2.5 pt-1.5 pb-2 font-medium">{caller.name}</p>
          <PageLink href={SIGN_IN_PATH} className="menu-item" onClick={close}>
            <KeyRound className="text-muted" />
            {t.yourAccount}
          </PageLink>
          <button type="button" className="menu-item" onClick={() => signOut.run()}>
            <LogOut className="text-muted" />
            {t.signOut}
          </button>
          <ProblemNotice problem={signOut.error} />
        </>
      )}
    </Popover>
  );
}
