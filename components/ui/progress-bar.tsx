import clsx from 'clsx';
import type { ReactNode } from 'react';

/** `share` runs from 0 to 1, and is null while the size of the work is not known. */
export function ProgressBar({ label, share }: { label: string; share: number | null }): ReactNode {
  const percent = share === null ? undefined : Math.round(Math.min(share, 1) * 100);
  return (
    <div role="progressbar" aria-label={label} aria-valuenow={percent} className="bg-subtle h-2 w-full rounded-full">
      <div
        className={clsx('bg-accent h-full rounded-full transition-[width]', share === null && 'animate-pulse')}
        style={{ width: `${percent ?? 100}%` }}
      />
    </div>
  );
}
