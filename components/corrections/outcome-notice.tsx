import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Notice, PageLink, ServerText, useFormat, useMessages, withQuery } from '@/components/ui';
import { hasEnded } from '@/lib/corrections';
import { commonMessages } from '@/lib/messages/common';
import { correctionsMessages } from '@/lib/messages/corrections';
import type { Correction } from '@/lib/schemas/corrections';
import { useCorrection } from './api';

/** What an admin's action did. The correction may still be running. */
export interface Outcome {
  text?: string;
  correction?: Correction;
}

interface OutcomeNoticeProps {
  outcome: Outcome | undefined;
  onClose: () => void;
}

/** Follows the correction to its end. It stays in view, because the button may have been far down the page. */
export function OutcomeNotice({ outcome, onClose }: OutcomeNoticeProps): ReactNode {
  const common = useMessages(commonMessages);
  const started = outcome?.correction;
  const { data } = useCorrection(started && !hasEnded(started.state) ? started.id : undefined);
  const correction = data ?? started;
  if (!outcome) return null;
  const tone = correction?.state === 'failed' ? 'bad' : correction && !hasEnded(correction.state) ? 'accent' : 'good';
  return (
    <div className="bg-surface sticky top-16 z-30 rounded-lg in-[dialog]:top-2">
      <Notice
        tone={tone}
        action={<Button small variant="quiet" icon={X} aria-label={common.close} onClick={onClose} />}
      >
        {outcome.text} {correction && <Progress correction={correction} />}
      </Notice>
    </div>
  );
}

function Progress({
  correction: { id, state, clicks, change, progress, problem },
}: {
  correction: Correction;
}): ReactNode {
  const t = useMessages(correctionsMessages);
  const format = useFormat();
  return (
    <>
      {state === 'done' && t.finished(id, format.change(change.billable), format.count(clicks))}
      {state === 'failed' && (
        <>
          {t.failed(id)} <ServerText text={problem ?? ''} code="correction_failed" />
        </>
      )}
      {!hasEnded(state) && t.running(id, t.states[state], format.percent(progress))}{' '}
      <PageLink className="whitespace-nowrap underline" href={withQuery('/admin/corrections', { correction: id })}>
        {t.open}
      </PageLink>
    </>
  );
}
