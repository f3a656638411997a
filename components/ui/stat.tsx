import type { ReactNode } from 'react';

/** A strip of figures: two abreast on a phone, and one row where there is room. Seven are set smaller to fit a laptop. */
export function Stats({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="bg-line flex flex-wrap gap-px overflow-hidden rounded-xl border sm:[--figure-size:1.5rem] xl:max-2xl:has-[>:nth-child(7)]:*:px-3 xl:max-2xl:has-[>:nth-child(7)]:[--figure-size:1.25rem]">
      {children}
    </div>
  );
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
        className="mt-1 flex h-9 items-center text-[length:var(--figure-size,1.25rem)] font-semibold tracking-tight whitespace-nowrap"
      >
        {value ?? <span className="bg-subtle h-6 w-24 rounded-md motion-safe:animate-pulse" />}
      </div>
      {detail !== undefined && <div className="text-muted mt-0.5 min-h-4 text-xs">{detail}</div>}
    </div>
  );
}
