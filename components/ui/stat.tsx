import type { ReactNode } from 'react';

/** A strip of figures: two abreast on a phone, and one row where there is room. */
export function Stats({ children }: { children: ReactNode }): ReactNode {
  return <div className="bg-line flex flex-wrap gap-px overflow-hidden rounded-xl border">{children}</div>;
}

interface StatProps {
  label: string;
  /** Undefined while it loads. */
  value: ReactNode;
  detail?: ReactNode;
}

export function Stat({ label, value, detail }: StatProps): ReactNode {
  return (
    <div role="group" aria-label={label} className="bg-surface min-w-min flex-1 basis-36 p-4 xl:basis-28">
      <div className="text-muted text-[13px] xl:whitespace-nowrap">{label}</div>
      <div
        data-testid="figure"
        aria-busy={value === undefined}
        className="mt-1 flex h-9 items-center text-xl font-semibold tracking-tight whitespace-nowrap sm:text-2xl"
      >
        {value ?? <span className="bg-subtle h-6 w-24 rounded-md motion-safe:animate-pulse" />}
      </div>
      {detail !== undefined && <div className="text-muted mt-0.5 min-h-4 text-xs">{detail}</div>}
    </div>
  );
}
