import type { ReactNode } from 'react';
import { ButtonLink, Panel, useMessages, useSession } from '@/components/ui';
import type { Summary } from '@/lib/click';
import { pipelineMessages } from '@/lib/messages/monitor';
import { SummaryEquation } from './summary-equation';

export function TotalsPanel({ totals }: { totals: Summary }): ReactNode {
  const t = useMessages(pipelineMessages);
  const isAdmin = useSession().may('admin');
  const link = isAdmin && totals.rejected > 0 && (
    <ButtonLink small href="/admin/rejections">
      {t.seeRejections}
    </ButtonLink>
  );
  return (
    <Panel title={t.totals} description={t.totalsHint} actions={link}>
      <SummaryEquation summary={totals} />
    </Panel>
  );
}
