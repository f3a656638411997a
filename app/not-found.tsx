'use client';

import { Compass } from 'lucide-react';
import type { ReactNode } from 'react';
import { PageNotice } from '@/components/shell/page-notice';
import { ButtonLink, useMessages } from '@/components/ui';
import { shellMessages } from '@/lib/messages/shell';

export default function NotFoundPage(): ReactNode {
  const t = useMessages(shellMessages);
  return (
    <PageNotice icon={Compass} title={t.notFound} hint={t.notFoundHint}>
      <ButtonLink href="/">{t.home}</ButtonLink>
    </PageNotice>
  );
}
