'use client';

import { Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ButtonLink,
  type Column,
  DataTable,
  Loaded,
  Note,
  Notice,
  PageHeader,
  Panel,
  Stat,
  Stats,
  useFormat,
  useLive,
  useMessages,
  useSession,
  useUrlState,
} from '@/components/ui';
import { conversionMessages } from '@/lib/messages/conversions';
import { type ConversionsData, SUMMED_CONVERSIONS } from '@/lib/views/conversions';
import { LatestConversions } from './latest-conversions';

export function ConversionsPage(): ReactNode {
  const t = useMessages(conversionMessages);
  const query = useLive('conversions', {});
  const { mayOpen } = useSession();
  const importLink = mayOpen('/admin/import') && (
    <ButtonLink icon={Upload} href="/admin/import?holds=conversions">
      {t.import}
    </ButtonLink>
  );
  return (
    <>
      <PageHeader title={t.title} description={t.description} actions={importLink} />
      <Loaded query={query} isEmpty={({ lastId }) => lastId === 0} empty={t.none}>
        {(data) => (
          <div className="grid min-w-0 grid-cols-1 gap-4">
            <Figures data={data} />
            <div className="grid gap-4 lg:grid-cols-2">
              <Reasons data={data} />
              <Delays data={data} />
            </div>
            <LatestConversions summary={data} />
          </div>
        )}
      </Loaded>
    </>
  );
}

function Figures({ data }: { data: ConversionsData }): ReactNode {
  const t = useMessages(conversionMessages);
  const format = useFormat();
  const { attributed, unattributed, withdrawn, revenue, currency, zoneHint } = data;
  const stat = (state: 'attributed' | 'unattributed'): ReactNode => (
    <Stat
      label={t.states[state]}
      value={format.count(data[state])}
      detail={format.percent(data[state] / (attributed + unattributed))}
    />
  );
  return (
    <>
      <Stats>
        {stat('attributed')}
        {stat('unattributed')}
        {withdrawn > 0 && <Stat label={t.states.withdrawn} value={format.count(withdrawn)} />}
        {revenue && <Stat label={t.revenue} value={format.money(revenue, currency)} />}
      </Stats>
      {data.isPartial && <Note>{t.partial(format.count(SUMMED_CONVERSIONS))}</Note>}
      {zoneHint && <Notice tone="warn">{t.zoneHint(format.count(zoneHint.conversions), zoneHint.hours)}</Notice>}
    </>
  );
}

function useCountColumns<Row extends { conversions: number }>(total: number): Column<Row>[] {
  const t = useMessages(conversionMessages);
  const { count, percent } = useFormat();
  return [
    { key: 'count', header: t.title, numeric: true, className: 'w-24', cell: (row) => count(row.conversions) },
    {
      key: 'share',
      header: t.share,
      numeric: true,
      className: 'w-18',
      cell: (row) => percent(row.conversions / total),
    },
  ];
}

function Reasons({ data }: { data: ConversionsData }): ReactNode {
  type Row = ConversionsData['reasons'][number];
  const t = useMessages(conversionMessages);
  const [, setUrl] = useUrlState();
  const counts = useCountColumns<Row>(data.unattributed);
  const explanations = t.explanations(data.windowDays);
  const cell = ({ reason }: Row): ReactNode => (
    <span className="block py-1">
      {t.reasons[reason]}
      <span className="text-muted block text-xs">{explanations[reason]}</span>
    </span>
  );
  return (
    <Panel title={t.why} isEmpty={() => data.reasons.length === 0} empty={t.allAttributed}>
      <DataTable
        fixed
        label={t.why}
        rows={data.reasons}
        rowKey={({ reason }) => reason}
        onRowClick={({ reason }) => setUrl({ show: reason, order: null, cursor: null })}
        columns={[{ key: 'reason', header: t.reason, cell }, ...counts]}
      />
    </Panel>
  );
}

function Delays({ data: { delays, attributed, medianDelayMs } }: { data: ConversionsData }): ReactNode {
  const t = useMessages(conversionMessages);
  const format = useFormat();
  const rows = delays.map((conversions, at) => ({ span: t.spans[at]!, conversions }));
  const counts = useCountColumns<(typeof rows)[number]>(attributed);
  const most = Math.max(...delays);
  return (
    <Panel
      title={t.delays}
      description={medianDelayMs !== null && t.median(format.duration(medianDelayMs))}
      isEmpty={() => attributed === 0}
      empty={t.noDelays}
    >
      <DataTable
        fixed
        label={t.delays}
        rows={rows}
        rowKey={({ span }) => span}
        columns={[
          { key: 'span', header: t.delay, share: (row) => row.conversions / most, cell: (row) => row.span },
          ...counts,
        ]}
      />
    </Panel>
  );
}
