import clsx from 'clsx';
import { CircleAlert, CircleCheck, Info } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Problem } from '@/components/hooks/request';
import { useMessages } from '@/components/hooks/use-messages';
import { problemMessages } from '@/lib/messages/problems';
import { type Tone, TONES } from './badge';
import { ServerText } from './server-text';

const ICONS = { neutral: Info, accent: Info, good: CircleCheck, warn: CircleAlert, bad: CircleAlert };

interface NoticeProps {
  tone?: Tone;
  action?: ReactNode;
  children: ReactNode;
}

export function Notice({ tone = 'neutral', action, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div
      role={tone === 'bad' ? 'alert' : 'status'}
      className={clsx('flex flex-wrap items-center gap-x-4 gap-y-2 rounded-lg px-3.5 py-2.5', TONES[tone])}
    >
      <div className="flex min-w-0 flex-1 basis-56 gap-2.5">
        <Icon className="mt-0.5" />
        <div className="min-w-0 wrap-anywhere">{children}</div>
      </div>
      {action}
    </div>
  );
}

interface ProblemNoticeProps {
  problem: Problem | undefined;
  /** The page's own sentences by the problem's code, in place of the general ones. */
  texts?: Record<string, string>;
  action?: ReactNode;
}

export function ProblemNotice({ problem, texts, action }: ProblemNoticeProps): ReactNode {
  const t = useMessages(problemMessages);
  if (!problem) return null;
  const { code, message, detailZh } = problem;
  // A problem that has a sentence of the page's own in English needs no details in any language.
  const isPlain = code in problemMessages.en.codes;
  return (
    <Notice tone="bad" action={action}>
      {texts?.[code] ?? (isPlain ? t.codes[code] : <ServerText text={message} zh={detailZh} code={code} />)}
    </Notice>
  );
}

/** The notes of an answer, in the reader's language. */
export function ServerNotes({ notes = [], notesZh = [] }: { notes?: string[]; notesZh?: string[] }): ReactNode {
  return notes.map((note, index) => (
    <Notice key={note} tone="warn">
      <ServerText text={note} zh={notesZh[index]} />
    </Notice>
  ));
}
