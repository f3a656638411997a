import clsx from 'clsx';
import { CircleAlert, CircleCheck, Info } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Problem } from '@/components/hooks/request';
import { useLanguage, useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';
import { type Tone, TONES } from './badge';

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
  /** Translations by the problem's code. Any other problem shows the server's English sentence. */
  texts?: Record<string, string>;
  action?: ReactNode;
}

export function ProblemNotice({ problem, texts, action }: ProblemNoticeProps): ReactNode {
  const t = useMessages(commonMessages);
  const language = useLanguage();
  if (!problem) return null;
  const known: Record<string, string> = { ...t.problems, ...texts };
  return (
    <Notice tone="bad" action={action}>
      {known[problem.code] ?? (
        <>
          {language !== 'en' && t.failed}
          <span lang="en">{problem.message}</span>
        </>
      )}
    </Notice>
  );
}
