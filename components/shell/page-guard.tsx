import { Lock } from 'lucide-react';
import { usePathname } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { useSession } from '@/components/hooks/use-session';
import { Button, ButtonLink } from '@/components/ui/button';
import { Loaded } from '@/components/ui/panel';
import { type Caller, guardOfPage } from '@/lib/access';
import { shellMessages } from '@/lib/messages/shell';
import { SignInLink } from './account-menu';
import { PageNotice } from './page-notice';

function hasLostAccess(before: Caller, now: Caller): boolean {
  return (
    (before.name !== null && before.name !== now.name) ||
    before.advertiser !== now.advertiser ||
    before.permissions.some((permission) => !now.permissions.includes(permission))
  );
}

/**
 * Shows a page only to those who may open it, and takes it away when their account is removed or demoted. That is a
 * courtesy to the reader. It is the API that keeps others out.
 */
export function PageGuard({ children }: { children: ReactNode }): ReactNode {
  const t = useMessages(shellMessages);
  const path = usePathname();
  const { access } = guardOfPage(path);
  const { caller, mayOpen, error } = useSession();
  // It stays as it was after a loss, until a full load has cleared what the tab remembers of the earlier access.
  const [last, setLast] = useState(caller);
  const isLost = caller && last && hasLostAccess(last, caller);
  if (caller !== last && !isLost) setLast(caller);

  if (access === 'public') return children;
  // Most callers may open the reports, so those do not wait for the answer.
  if (!caller) return access === 'reports' ? children : <Loaded query={{ data: caller, error }} />;
  if (isLost) {
    return (
      <PageNotice icon={Lock} title={caller.name === null ? t.signedOut : t.accessChanged} hint={t.accessChangedHint}>
        <SignInLink variant="primary" />
        {caller.permissions.includes('reports') && (
          <Button onClick={() => (mayOpen(path) ? location.reload() : location.assign('/'))}>{t.continue}</Button>
        )}
      </PageNotice>
    );
  }
  if (mayOpen(path)) return children;
  return (
    <PageNotice icon={Lock} title={t.notYours} hint={t.notYoursHint}>
      <SignInLink variant="primary" />
      {mayOpen('/') && <ButtonLink href="/">{t.home}</ButtonLink>}
    </PageNotice>
  );
}
