import type { ReactNode } from 'react';
import { RulesPage } from '@/components/rules/rules-page';
import { AdminOnly } from '@/components/shell/admin-only';

export default function Page(): ReactNode {
  return (
    <AdminOnly>
      <RulesPage />
    </AdminOnly>
  );
}
