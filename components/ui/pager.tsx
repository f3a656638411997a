import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type MouseEvent, type ReactNode, useState } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { useUrlState } from '@/components/hooks/use-url-state';
import { commonMessages } from '@/lib/messages/common';
import { Button } from './button';

interface PagerProps {
  summary?: ReactNode;
  /** Left out at the first page. */
  onPrevious?: () => void;
  /** Left out at the last page. */
  onNext?: () => void;
}

export function Pager({ summary, onPrevious, onNext }: PagerProps): ReactNode {
  const t = useMessages(commonMessages);
  if (!onPrevious && !onNext) return null;
  // The buttons are under the table, and the new page is read from its top.
  const turn = (go: PagerProps['onNext']) => (event: MouseEvent) => {
    const start = event.currentTarget.closest('section, dialog, main')!;
    if (start.getBoundingClientRect().top < 0) start.scrollIntoView();
    go!();
  };
  return (
    <div className="flex items-center justify-end gap-2 print:[&_button]:hidden">
      <span className="text-muted mr-auto text-[13px]">{summary}</span>
      <Button small icon={ChevronLeft} aria-label={t.previous} disabled={!onPrevious} onClick={turn(onPrevious)} />
      <Button small icon={ChevronRight} aria-label={t.next} disabled={!onNext} onClick={turn(onNext)} />
    </div>
  );
}

interface CursorPagerProps {
  /** From the API's answer. */
  next: string | null | undefined;
  /** The address's parameter that holds the cursor. */
  name?: string;
  summary?: ReactNode;
}

/** A cursor only leads forward, so the way back is remembered. After a reload, it leads to the first page. */
export function CursorPager({ next, name = 'cursor', summary }: CursorPagerProps): ReactNode {
  const [url, setUrl] = useUrlState();
  const [cameFrom] = useState(() => new Map<string, string | undefined>());
  const cursor = url[name];
  const forward = (to: string): void => {
    cameFrom.set(to, cursor);
    setUrl({ [name]: to });
  };
  return (
    <Pager
      summary={summary}
      onPrevious={cursor ? () => setUrl({ [name]: cameFrom.get(cursor) }) : undefined}
      onNext={next ? () => forward(next) : undefined}
    />
  );
}
