import { type ReactNode, useState } from 'react';
import { IncompleteDays } from '@/components/activity/incomplete-days';
import { AdLabel } from '@/components/filters';
import { useAbortableApi } from '@/components/hooks/use-abortable-api';
import {
  Badge,
  DataTable,
  ExportMenu,
  Loaded,
  Pager,
  Segmented,
  useFormat,
  useLanguage,
  useMessages,
  useToday,
} from '@/components/ui';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { commonMessages } from '@/lib/messages/common';
import { filterMessages } from '@/lib/messages/filters';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import type { Evidence } from '@/lib/schemas/blacklist';
import type { ClickLogPage } from '@/lib/schemas/click-log';
import { SectionHeading } from './section-heading';

const PATH = '/api/v1/click-log';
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
  const query = useAbortableApi<ClickLogPage>(today ? PATH : null, {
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
      <ExportMenu path={PATH} query={filter} />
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

function ClickTable({ rows }: Pick<ClickLogPage, 'rows'>): ReactNode {
  const t = useMessages(blacklistMessages).evidence;
  const common = useMessages(commonMessages);
  const format = useFormat();
  const verdicts: Record<string, string> = { counted: common.counted, ...useMessages(invalidTrafficMessages).rules };
  return (
    <DataTable
      label={t.logged}
      // Two clicks may be alike in every field.
      rows={rows.map((row, index) => ({ ...row, key: String(index) }))}
      rowKey={(row) => row.key}
      columns={[
        {
          key: 'time',
          header: t.time,
          cell: (row) => format.dateTime(row.time),
          className: 'sm:w-44 sm:whitespace-nowrap',
        },
        {
          key: 'ad',
          header: common.ad,
          cell: (row) => <AdLabel ad={{ adId: row.adId, name: row.adName }} />,
          className: 'max-w-24 sm:max-w-44',
        },
        {
          key: 'city',
          header: common.city,
          cell: (row) => <bdi title={row.province}>{row.city}</bdi>,
          hideOnPhone: true,
        },
        { key: 'ip', header: t.ip, cell: (row) => row.ip, hideOnPhone: true },
        {
          key: 'verdict',
          header: t.verdict,
          cell: ({ verdict }) => (
            <Badge tone={verdict === 'counted' ? 'good' : 'bad'}>{verdicts[verdict] ?? verdict}</Badge>
          ),
        },
      ]}
    />
  );
}
