import { type ReactNode, useState } from 'react';
import { AuditTable } from '@/components/audit/audit-table';
import { AdLabel, useFilter } from '@/components/filters';
import {
  Button,
  type Column,
  DataTable,
  FILTERED_COLOR,
  Panel,
  type Query,
  Stat,
  Stats,
  TimeChart,
  useFormat,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { clickLogMessages } from '@/lib/messages/click-log';
import { commonMessages } from '@/lib/messages/common';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import type { ClickSummary } from '@/lib/schemas/click-log';
import type { Counts } from '@/lib/views/rows';
import { during } from './clicks-link';

const FIRST_ROWS = 5;

export function SummaryPanels({ summary }: { summary: ClickSummary }): ReactNode {
  const t = useMessages(clickLogMessages);
  const common = useMessages(commonMessages);
  const traffic = useMessages(invalidTrafficMessages);
  const { user } = useMessages(blacklistMessages);
  const format = useFormat();
  const [url] = useUrlState();
  const { counted, filtered, owed, users, byVerdict, gaps, medianGapMs } = summary;
  const rules: Record<string, string> = traffic.rules;
  const byRule = Object.entries(byVerdict).flatMap(([verdict, clicks]) =>
    verdict in rules ? `${rules[verdict]} ${format.count(clicks)}` : [],
  );

  return (
    <>
      <Stats>
        <Stat label={t.clicks} value={format.count(counted + filtered)} />
        <Stat label={common.counted} value={format.count(counted)} />
        <Stat label={common.filtered} value={format.count(filtered)} detail={byRule.join(' · ')} />
        <Stat
          label={traffic.owed}
          value={owed === null ? NO_VALUE : format.count(owed)}
          detail={owed === null ? t.owedUnknown : traffic.owedDetail}
        />
        {!url.userId && <Stat label={t.users} value={format.count(users)} />}
        {gaps.length > 0 && (
          <Stat label={t.medianGap} value={medianGapMs === null ? NO_VALUE : format.duration(medianGapMs)} />
        )}
      </Stats>
      <Timeline points={summary.timeline} />
      <div className="grid gap-3 lg:grid-cols-2">
        {!url.userId && (
          <Ranking
            title={t.topUsers}
            header={user}
            rows={summary.topUsers}
            label={({ userId }) => <bdi className="block truncate">{userId}</bdi>}
            filterOf={({ userId }) => ({ userId })}
          />
        )}
        {!url.ip && (
          <Ranking
            title={t.topNetworks}
            header={t.fields.network}
            rows={summary.topNetworks}
            label={({ network }) => network}
            filterOf={({ network }) => ({ network })}
            empty={t.noNetworks}
            more={{ key: 'users', header: t.users, cell: (row) => format.count(row.users), hideOnPhone: true }}
          />
        )}
        <Ranking
          title={t.ads}
          header={common.ad}
          rows={summary.ads}
          label={(ad) => <AdLabel ad={ad} />}
          filterOf={({ adId }) => ({ adId })}
        />
        {gaps.length > 0 && <Gaps gaps={gaps} total={counted + filtered - 1} />}
      </div>
    </>
  );
}

function Timeline({ points }: { points: ClickSummary['timeline'] }): ReactNode {
  const t = useMessages(clickLogMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [, setFilter] = useFilter();
  const times = points.map(({ at }) => at);
  const isOneDay = format.date(times[0]!) === format.date(times.at(-1)!);
  const zoom = (first: number, last: number): void =>
    setFilter({ start: null, end: null, ...during(format, first, points[times.indexOf(last)]!.until) });
  return (
    <Panel
      title={t.timeline}
      description={`${format.days(format.date(times[0]!), format.date(times.at(-1)!))} · ${t.pick}`}
    >
      <TimeChart
        label={t.timeline}
        height={200}
        times={times}
        formatTime={(time) =>
          isOneDay ? format.clockSeconds(time) : `${format.shortDay(format.date(time))} ${format.clock(time)}`
        }
        onZoom={zoom}
        onPick={(time) => zoom(time, time)}
        series={[
          { label: common.counted, kind: 'bar', values: points.map((point) => point.counted) },
          { label: common.filtered, kind: 'bar', color: FILTERED_COLOR, values: points.map((point) => point.filtered) },
        ]}
      />
    </Panel>
  );
}

interface RankingProps<Row> {
  title: string;
  header: string;
  rows: Row[];
  label: (row: Row) => ReactNode;
  /** What a click on the row filters by. */
  filterOf: (row: Row) => Query;
  more?: Column<Row>;
  empty?: string;
}

function Ranking<Row extends Counts>({
  title,
  header,
  rows,
  label,
  filterOf,
  more,
  empty,
}: RankingProps<Row>): ReactNode {
  const t = useMessages(clickLogMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [, setFilter] = useFilter();
  const [isWhole, setIsWhole] = useState(false);
  const totalOf = (row: Row): number => row.counted + row.filtered;
  const counts = (['counted', 'filtered'] as const).map((key): Column<Row> => ({
    key,
    header: common[key],
    cell: (row) => format.count(row[key]),
  }));
  const figures = [...(more ? [more] : []), ...counts].map((column) => ({
    ...column,
    numeric: true,
    className: 'w-18 sm:w-20',
  }));
  return (
    <Panel title={title} isEmpty={() => rows.length === 0} empty={empty}>
      <DataTable
        fixed
        label={title}
        rows={isWhole ? rows : rows.slice(0, FIRST_ROWS)}
        rowKey={(row) => JSON.stringify(filterOf(row))}
        columns={[{ key: 'name', header, cell: label, share: (row) => totalOf(row) / totalOf(rows[0]!) }, ...figures]}
        onRowClick={(row) => setFilter(filterOf(row))}
      />
      {!isWhole && rows.length > FIRST_ROWS && (
        <Button small variant="quiet" className="self-start" onClick={() => setIsWhole(true)}>
          {t.showAll(rows.length)}
        </Button>
      )}
    </Panel>
  );
}

function Gaps({ gaps, total }: { gaps: ClickSummary['gaps']; total: number }): ReactNode {
  const t = useMessages(clickLogMessages);
  const format = useFormat();
  return (
    <Panel title={t.gaps}>
      <DataTable
        label={t.gaps}
        rows={gaps}
        rowKey={({ underSeconds }) => String(underSeconds)}
        columns={[
          {
            key: 'gap',
            header: t.gap,
            cell: ({ underSeconds }) =>
              underSeconds === null ? t.longer : t.under(format.duration(underSeconds * 1000)),
            share: ({ clicks }) => clicks / total,
          },
          {
            key: 'clicks',
            header: t.clicks,
            cell: (row) => format.count(row.clicks),
            numeric: true,
            className: 'w-24',
          },
        ]}
      />
    </Panel>
  );
}

export function HistoryPanel({ history, oneUser }: { history: ClickSummary['history']; oneUser: boolean }): ReactNode {
  const t = useMessages(blacklistMessages).evidence;
  if (history.length === 0 && !oneUser) return null;
  return (
    <Panel title={t.history} isEmpty={() => history.length === 0} empty={t.noHistory}>
      <AuditTable oneSubject={oneUser} label={t.history} rows={history} />
    </Panel>
  );
}
