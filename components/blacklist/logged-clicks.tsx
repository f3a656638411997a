import { type ReactNode, useState } from 'react';
import { ClickTable } from '@/components/click-log/click-table';
import { IncompleteDays } from '@/components/click-log/incomplete-days';
import { useAbortableApi } from '@/components/hooks/use-abortable-api';
import { ExportMenu, Loaded, Pager, Segmented, useFormat, useLanguage, useMessages, useToday } from '@/components/ui';
import { CLICK_LOG_PATH } from '@/lib/click-log';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { filterMessages } from '@/lib/messages/filters';
import type { Evidence } from '@/lib/schemas/blacklist';
import type { ClickLogPage } from '@/lib/schemas/click-log';
import { SectionHeading } from './section-heading';

const PAGE_ROWS = 20;
const RANGES = ['today', '7d', '30d'] as const;

/** A user's single clicks. It opens on the day that caused the block, or else on the latest day with counted clicks. */
export function LoggedClicks({ evidence: { userId, block, clicks } }: { evidence: Evidence }): ReactNode {
  const t = useMessages(blacklistMessages).evidence;
  const { ranges } = useMessages(filterMessages);
  const format = useFormat();
  const lang = useLanguage();
  const today = useToday();
  const day = block?.clickedAt ? format.date(block.clickedAt) : clicks[0]?.date;
  const pastDay = today && day !== today ? day : undefined;
  const [{ chosen, cursors }, setView] = useState<{ chosen?: string; cursors: string[] }>({ cursors: [] });

  const days = chosen ?? pastDay ?? 'today';
  const filter = { userId, ...(RANGES.some((range) => range === days) ? { range: days } : { to: days }) };
  const query = useAbortableApi<ClickLogPage>(today ? CLICK_LOG_PATH : null, {
    ...filter,
    lang,
    limit: PAGE_ROWS,
    cursor: cursors.at(-1),
  });
  const options = [
    ...(pastDay ? [{ value: pastDay, label: format.shortDay(pastDay) }] : []),
    ...RANGES.map((value) => ({ value, label: ranges[value] })),
  ];
  const actions = (
    <div className="flex flex-wrap items-center gap-2">
      <Segmented
        label={t.loggedDays}
        options={options}
        value={days}
        onChange={(value) => setView({ chosen: value, cursors: [] })}
      />
      <ExportMenu path={CLICK_LOG_PATH} query={filter} />
    </div>
  );
  const { next, incompleteDays } = query.data ?? {};
  const first = cursors.length * PAGE_ROWS + 1;
  return (
    <>
      <SectionHeading title={t.logged} action={actions} />
      <IncompleteDays days={incompleteDays} />
      <Loaded query={query} isEmpty={({ rows }) => rows.length === 0} empty={t.noLogged}>
        {({ rows }) => (
          <>
            <ClickTable rows={rows} />
            <Pager
              summary={!query.stale && t.loggedRows(format.count(first), format.count(first + rows.length - 1))}
              onPrevious={cursors.length > 0 ? () => setView({ chosen, cursors: cursors.slice(0, -1) }) : undefined}
              onNext={
                next ? () => cursors.includes(next) || setView({ chosen, cursors: [...cursors, next] }) : undefined
              }
            />
          </>
        )}
      </Loaded>
    </>
  );
}
