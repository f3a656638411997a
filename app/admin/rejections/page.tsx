import type { ReactNode } from 'react';
import { RejectionsPage } from '@/components/rejections/rejections-page';
import { AdminOnly } from '@/components/shell/admin-only';

export default function Page(): ReactNode {
  return (
    <AdminOnly>
      <RejectionsPage />
    </AdminOnly>
  );
}
