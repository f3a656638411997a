import type { ReactNode } from 'react';
import { AccountsPage } from '@/components/accounts/accounts-page';
import { AdminOnly } from '@/components/shell/admin-only';

export default function Page(): ReactNode {
  return (
    <AdminOnly>
      <AccountsPage />
    </AdminOnly>
  );
}
