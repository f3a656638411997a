import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import type { CorrectionRequest } from '@/components/corrections/api';
import { CorrectionDialog } from '@/components/corrections/correction-dialog';
import type { Outcome } from '@/components/corrections/outcome-notice';
import { Button, FormDialog, ProblemNotice, send, useAction, useMessages } from '@/components/ui';
import { suspectsMessages } from '@/lib/messages/suspects';
import type { SuspectCase } from '@/lib/schemas/suspects';

/** Each decision names the revision that was on the page when its dialog opened. */
export function CaseActions({ found, onDone }: { found: SuspectCase; onDone: (outcome?: Outcome) => void }): ReactNode {
  const t = useMessages(suspectsMessages);
  const { id, state, revision, correctionId, facts } = found;
  // Most users of a poor channel or slot are people, who should still count when they come another way.
  const block = !(facts.signal === 'few_conversions' && (facts.by === 'channel' || facts.by === 'slot'));
  const path = `/api/v1/suspects/${id}`;
  const [request, setRequest] = useState<CorrectionRequest>();
  const [dismissing, setDismissing] = useState<number>();
  const reopen = useAction(() => send('POST', `${path}/reopen`).then(() => onDone()));
  return (
    <>
      {state === 'open' && (
        <>
          <Button onClick={() => setDismissing(revision)}>{t.dismiss}</Button>
          <Button
            variant="danger"
            onClick={() => setRequest({ kind: 'void', caseId: id, caseRevision: revision, block })}
          >
            {block ? t.voidCase : t.voidOnly}
          </Button>
        </>
      )}
      {state === 'dismissed' && (
        <Button busy={reopen.busy} onClick={() => void reopen.run()}>
          {t.reopen}
        </Button>
      )}
      {state === 'voided' && (
        <Button onClick={() => setRequest({ kind: 'undo', correctionId: correctionId! })}>{t.undo}</Button>
      )}
      <ProblemNotice problem={reopen.error} />
      {request && <CorrectionDialog request={request} onDone={onDone} onClose={() => setRequest(undefined)} />}
      {dismissing !== undefined && (
        <FormDialog
          title={t.dismiss}
          submitLabel={t.dismiss}
          onSubmit={({ note }) => send('POST', `${path}/dismiss`, { note, revision: dismissing }).then(() => onDone())}
          onClose={() => setDismissing(undefined)}
        >
          <p className="text-muted">{t.dismissHint}</p>
          <NoteField />
        </FormDialog>
      )}
    </>
  );
}
