import { Lock } from 'lucide-react';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { useSession } from '@/components/hooks/use-session';
import { Loaded } from '@/components/ui/panel';
import { guardOfPage } from '@/lib/access';
import { shellMessages } from '@/lib/messages/shell';
import { SignInLink } from './account-menu';
import { PageNotice } from './page-notice';

/** A courtesy to the reader. It is the API that keeps others out. */
export function PageGuard({ children }: { children: ReactNode }): ReactNode {
  const t = useMessages(shellMessages);
  const path = usePathname();
  const { caller, mayOpen, error } = useSession();
  // Most callers may open the reports, so those do not wait for the answer.
  if (caller ? mayOpen(path) : ['public', 'reports'].includes(guardOfPage(path).access)) return children;
  if (!caller) return <Loaded query={{ data: caller, error }} />;
  return (
    <PageNotice icon={Lock} title={t.adminOnly} hint={t.adminOnlyHint}>
      <SignInLink variant="primary" />
    </PageNotice>
  );
}
