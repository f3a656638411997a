import type { ReactNode } from 'react';
import { AuditPage } from '@/components/audit/audit-page';
import { AdminOnly } from '@/components/shell/admin-only';

export default function Page(): ReactNode {
  return (
    <AdminOnly>
      <AuditPage />
    </AdminOnly>
  );
}
