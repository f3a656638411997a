import clsx from 'clsx';
import type { ReactNode } from 'react';

const TONES = { accent: 'bg-accent', warn: 'bg-warn', bad: 'bg-bad' };

interface ProgressBarProps {
  label: string;
  /** From 0 to 1, and null while the size of the work is not known. */
  share: number | null;
  tone?: keyof typeof TONES;
}

export function ProgressBar({ label, share, tone = 'accent' }: ProgressBarProps): ReactNode {
  const percent = share === null ? undefined : Math.round(Math.min(share, 1) * 100);
  return (
    <div role="progressbar" aria-label={label} aria-valuenow={percent} className="bg-subtle h-2 w-full rounded-full">
      <div
        className={clsx(TONES[tone], 'h-full rounded-full transition-[width]', share === null && 'animate-pulse')}
        style={{ width: `${percent ?? 100}%` }}
      />
    </div>
  );
}
