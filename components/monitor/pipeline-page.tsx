'use client';

import type { ReactNode } from 'react';
import { LinkDropsNotice } from '@/components/links/link-drops-notice';
import { useStatus } from '@/components/live/use-status';
import { Loaded, Notice, PageHeader, useLive, useMessages, ServerText } from '@/components/ui';
import { pipelineMessages } from '@/lib/messages/monitor';
import { BatchesPanel } from './batches-panel';
import { ClickLogPanel } from './click-log-panel';
import { Figures } from './figures';
import { HistoryCharts } from './history-charts';
import { InstancesPanel } from './instances-panel';
import { KafkaTrouble } from './kafka-trouble';
import { KafkaWarnings } from './kafka-warnings';
import { OutputPanel } from './output-panel';
import { TotalsPanel } from './totals-panel';
import { PartitionsPanel } from './partitions-panel';

export function PipelinePage(): ReactNode {
  const t = useMessages(pipelineMessages);
  const query = useLive('pipeline', {});
  const report = query.data;
  // The shell says that the database is down. An operator also needs to know why.
  const outage = useStatus(({ error }) => error);
  return (
    <>
      <PageHeader title={t.title} description={t.description} />
      {outage?.code === 'store_unavailable' && (
        <Notice tone="bad">
          <ServerText text={outage.message} code={outage.code} />
        </Notice>
      )}
      {report ? (
        <>
          <KafkaTrouble kafka={report.kafka} />
          <KafkaWarnings warnings={report.warnings} />
          <LinkDropsNotice drops={report.linkDrops} />
          <Figures report={report} />
          <TotalsPanel totals={report.totals} />
          <HistoryCharts history={report.history} />
          <PartitionsPanel kafka={report.kafka} />
          <ClickLogPanel status={report.clickLog} />
          {report.output && <OutputPanel status={report.output} />}
          <InstancesPanel instances={report.instances} />
          <BatchesPanel batches={report.batches} />
        </>
      ) : (
        <Loaded query={query} />
      )}
    </>
  );
}
