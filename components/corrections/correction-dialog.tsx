import type { ReactNode } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { FormDialog, send, useMessages } from '@/components/ui';
import { correctionsMessages } from '@/lib/messages/corrections';
import type { Correction } from '@/lib/schemas/corrections';
import { type CorrectionRequest, CORRECTIONS_PATH, useCorrectionPreview } from './api';
import type { Outcome } from './outcome-notice';
import { PreviewBox } from './preview-box';

/** The dialog closes after this long, and the page follows the correction from there. */
const WAIT_SECONDS = 2;

interface CorrectionDialogProps {
  request: CorrectionRequest;
  onDone: (outcome: Outcome) => void;
  onClose: () => void;
}

/** Shows what a correction would change, and only then lets it be applied. */
export function CorrectionDialog({ request, onDone, onClose }: CorrectionDialogProps): ReactNode {
  const t = useMessages(correctionsMessages);
  const preview = useCorrectionPreview(request);
  async function apply({ note }: Record<string, string>): Promise<void> {
    onDone({
      correction: await send<Correction>('POST', CORRECTIONS_PATH, { ...request, note, waitSeconds: WAIT_SECONDS }),
    });
  }
  return (
    <FormDialog
      wide
      title={t.kinds[request.kind]}
      submitLabel={t.apply}
      disabled={!preview.data}
      onSubmit={apply}
      onClose={onClose}
    >
      <p className="text-muted">{t.hints[request.kind]}</p>
      <PreviewBox query={preview} />
      <NoteField required />
    </FormDialog>
  );
}
