import type { ReactNode } from 'react';
import { AlertsPage } from '@/components/alerts/alerts-page';
import { AdminOnly } from '@/components/shell/admin-only';

export default function Page(): ReactNode {
  return (
    <AdminOnly>
      <AlertsPage />
    </AdminOnly>
  );
}
