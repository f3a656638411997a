'use client';

import { Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { useSession } from '@/components/hooks/use-session';
import { Loaded } from '@/components/ui/panel';
import { shellMessages } from '@/lib/messages/shell';
import { SignInLink } from './account-menu';
import { PageNotice } from './page-notice';

/** A courtesy to the reader. It is the API that keeps others out. */
export function AdminOnly({ children }: { children: ReactNode }): ReactNode {
  const t = useMessages(shellMessages);
  const { caller, isAdmin, error } = useSession();
  if (isAdmin) return children;
  if (!caller) return <Loaded query={{ data: caller, error }} />;
  return (
    <PageNotice icon={Lock} title={t.adminOnly} hint={t.adminOnlyHint}>
      <SignInLink variant="primary" />
    </PageNotice>
  );
}
