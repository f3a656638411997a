'use client';

import type { ReactNode } from 'react';
import { PageHeader, useMessages } from '@/components/ui';
import { accountsMessages } from '@/lib/messages/accounts';
import { PeoplePanel } from './people-panel';
import { TokensPanel } from './tokens-panel';

export function AccountsPage(): ReactNode {
  const t = useMessages(accountsMessages);
  return (
    <>
      <PageHeader title={t.title} description={t.description} />
      <PeoplePanel />
      <TokensPanel />
    </>
  );
}
