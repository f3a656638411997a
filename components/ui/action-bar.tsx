import type { ReactNode } from 'react';

/** What to do with a selection or a draft. It stays in view at the foot of a long page. */
export function ActionBar({ text, children }: { text: string; children: ReactNode }): ReactNode {
  return (
    <div className="bg-surface shadow-float sticky bottom-4 z-30 flex flex-wrap items-center gap-2 rounded-xl border px-4 py-3">
      <span role="status" className="mr-auto font-medium">
        {text}
      </span>
      {children}
    </div>
  );
}
