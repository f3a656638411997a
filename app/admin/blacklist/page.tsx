import type { ReactNode } from 'react';
import { BlacklistPage } from '@/components/blacklist/blacklist-page';
import { AdminOnly } from '@/components/shell/admin-only';

export default function Page(): ReactNode {
  return (
    <AdminOnly>
      <BlacklistPage />
    </AdminOnly>
  );
}
