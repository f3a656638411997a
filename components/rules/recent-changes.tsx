import { type ReactNode, useEffect } from 'react';
import { Byline } from '@/components/audit/byline';
import { Button, CursorPager, PageLink, Panel, useLive, useMessages, useUrlState, withQuery } from '@/components/ui';
import { correctionsMessages } from '@/lib/messages/corrections';
import { rulesMessages } from '@/lib/messages/rules';
import type { RuleChangeRow } from '@/lib/schemas/corrections';
import { ChangeList } from './change-list';

export function RecentChanges({ onUndo }: { onUndo: (auditId: number) => void }): ReactNode {
  const t = useMessages(rulesMessages).recent;
  const corrections = useMessages(correctionsMessages);
  const [{ cursor }] = useUrlState();
  const query = useLive('ruleChanges', { cursor });
  const isLoaded = query.data !== undefined;
  // The browser looked for the anchor before the list was there.
  useEffect(() => {
    if (isLoaded && location.hash === '#changes') document.getElementById('changes')?.scrollIntoView();
  }, [isLoaded]);

  const linkTo = (correction: number, text: string): ReactNode => (
    <PageLink className="link" href={withQuery('/admin/corrections', { correction })}>
      {text}
    </PageLink>
  );
  function state({ auditId, undoneBy, correctionId, undoable }: RuleChangeRow): ReactNode {
    if (undoneBy !== null) return linkTo(undoneBy, t.undoneBy(undoneBy));
    if (correctionId !== null) return linkTo(correctionId, t.madeBy(correctionId));
    if (!undoable) return t.tooOld;
    return (
      <Button small aria-describedby={`change-${auditId}`} onClick={() => onUndo(auditId)}>
        {corrections.undo}
      </Button>
    );
  }

  return (
    <div id="changes" className="grid scroll-mt-16 gap-4">
      <Panel
        title={t.title}
        description={t.hint}
        query={query}
        isEmpty={({ rows }) => rows.length === 0}
        empty={t.none}
      >
        {({ rows }) => (
          <ol>
            {rows.map((row) => (
              <li key={row.auditId} className="flex items-center justify-between gap-4 border-t py-2">
                <div id={`change-${row.auditId}`} className="min-w-0">
                  <div className={row.undoneBy === null ? undefined : 'text-muted line-through'}>
                    <ChangeList changes={row.changes} />
                  </div>
                  <Byline at={row.at} actor={row.actor} note={row.note} />
                </div>
                <div className="text-muted shrink-0 text-right text-[13px] max-sm:max-w-28">{state(row)}</div>
              </li>
            ))}
          </ol>
        )}
      </Panel>
      <CursorPager next={query.data?.next} />
    </div>
  );
}
