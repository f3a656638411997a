import type { ReactNode } from 'react';
import { Byline } from '@/components/audit/byline';
import { Dialog, Loaded, useMessages } from '@/components/ui';
import { correctionsMessages } from '@/lib/messages/corrections';
import { useCorrection } from './api';
import { CorrectionName, CorrectionState } from './corrections-table';
import { Effect } from './preview-box';

/** One correction, which the audit log and the notice of a result link to. */
export function DetailsDialog({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const t = useMessages(correctionsMessages);
  return (
    <Dialog shape="wide" title={t.named(id)} onClose={onClose}>
      <Loaded query={useCorrection(id)}>
        {(correction) => (
          <>
            <div className="flex flex-wrap items-start justify-between gap-3">
              <div className="min-w-0">
                <CorrectionName correction={correction} />
                <Byline at={correction.createdAt} actor={correction.actor} note={correction.note} />
              </div>
              <CorrectionState correction={correction} />
            </div>
            <Effect of={correction} />
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
