import type { ReactNode } from 'react';
import { Notice, Panel, ServerText, Stat, Stats, useFormat, useMessages } from '@/components/ui';
import { pipelineMessages } from '@/lib/messages/monitor';
import type { OutputStatus } from '@/lib/schemas/pipeline';

export function OutputPanel({ status }: { status: OutputStatus }): ReactNode {
  const { output: t, clickLog } = useMessages(pipelineMessages);
  const format = useFormat();
  return (
    <>
      {status.problem && (
        <Notice tone="bad">
          <ServerText text={status.problem} code="cannot_send" />
        </Notice>
      )}
      <Panel title={t.title} description={t.description(status.topic)}>
        <Stats>
          <Stat label={t.unsent} value={format.count(status.unsent)} />
          <Stat
            label={clickLog.foldLag}
            value={status.unsent === 0 ? t.sent : format.duration(status.lagSeconds * 1000)}
          />
          <Stat label={t.lost} value={format.count(status.lost)} />
        </Stats>
      </Panel>
    </>
  );
}
