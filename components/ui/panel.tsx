import clsx from 'clsx';
import { Info, LoaderCircle } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import type { Loadable } from '@/components/hooks/request';
import { useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';
import { Button } from './button';
import { ProblemNotice } from './notice';

interface ContentProps<Data> {
  /** From `useApi` or `useLive`. With it, the children are a function of the data. */
  query?: Loadable<Data>;
  isEmpty?: (data: Data) => boolean;
  empty?: ReactNode;
  children?: ReactNode | ((data: Data) => ReactNode);
}

interface PanelProps<Data> extends ContentProps<Data> {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** A caveat under the content, such as a filter that does not apply. */
  note?: ReactNode;
  className?: string;
}

/** A titled card that shows loading, an error, emptiness or its content. */
export function Panel<Data>({ title, description, actions, note, className, ...content }: PanelProps<Data>): ReactNode {
  const titleId = useId();
  return (
    <section
      aria-labelledby={titleId}
      className={clsx('bg-surface flex min-w-0 flex-col gap-3 rounded-xl border p-4 sm:px-5 print:mt-4', className)}
    >
      <div className="flex min-h-8 flex-wrap items-center justify-between gap-x-4 gap-y-2">
        <div className="min-w-0 sm:flex-1 sm:basis-64">
          <h2 id={titleId} className="text-[15px] font-semibold wrap-anywhere">
            {title}
          </h2>
          {description && <p className="text-muted text-[13px]">{description}</p>}
        </div>
        {actions && <div className="flex max-w-full flex-wrap items-center gap-2 print:hidden">{actions}</div>}
      </div>
      <Loaded {...content} />
      {note && <Note>{note}</Note>}
    </section>
  );
}

export function Note({ children }: { children: ReactNode }): ReactNode {
  return (
    <p role="note" className="text-muted flex gap-1.5 text-xs">
      <Info className="mt-px size-3.5" />
      <span>{children}</span>
    </p>
  );
}

/** A panel's states without its card. */
export function Loaded<Data>({ query, isEmpty, empty, children }: ContentProps<Data>): ReactNode {
  const t = useMessages(commonMessages);
  if (query?.error) {
    const retry = query.reload && (
      <Button small onClick={query.reload}>
        {t.retry}
      </Button>
    );
    return <ProblemNotice problem={query.error} action={retry} />;
  }
  if (query && query.data === undefined) return <Loading />;
  const data = query?.data as Data;
  return (
    <div
      aria-busy={query?.stale}
      className={clsx(
        'flex min-w-0 flex-1 flex-col gap-3',
        query?.stale && 'relative *:opacity-50 *:transition-opacity *:delay-200',
      )}
    >
      {isEmpty?.(data) ? (
        <Empty>{empty ?? t.nothing}</Empty>
      ) : typeof children === 'function' ? (
        children(data)
      ) : (
        children
      )}
      {query?.stale && (
        <p className="bg-surface shadow-float absolute top-6 z-10 flex items-center gap-2 self-center rounded-full border px-3 py-1.5 opacity-100! starting:opacity-0!">
          <LoaderCircle className="motion-safe:animate-spin" />
          {t.loading}
        </p>
      )}
    </div>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <div className="text-muted grid flex-1 place-content-center gap-3 py-10 text-center">{children}</div>;
}

export function Loading(): ReactNode {
  const t = useMessages(commonMessages);
  return (
    <div role="status" aria-busy className="grid flex-1 content-start gap-3 py-2 motion-safe:animate-pulse">
      <span className="sr-only">{t.loading}</span>
      {['w-full', 'w-4/5', 'w-3/5'].map((width) => (
        <div key={width} className={clsx('bg-subtle h-6 rounded-md', width)} />
      ))}
    </div>
  );
}
