'use client';

import { CircleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { PageNotice } from '@/components/shell/page-notice';
import { Button, useMessages } from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { shellMessages } from '@/lib/messages/shell';

export default function ErrorPage({ reset }: { reset: () => void }): ReactNode {
  const t = useMessages(shellMessages);
  const common = useMessages(commonMessages);
  return (
    <PageNotice icon={CircleAlert} title={t.crashed} hint={t.crashedHint}>
      <Button onClick={reset}>{common.retry}</Button>
    </PageNotice>
  );
}
