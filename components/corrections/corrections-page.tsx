'use client';

import { type ReactNode, useState } from 'react';
import { Button, CursorPager, ExportMenu, PageHeader, Panel, useLive, useMessages, useUrlState } from '@/components/ui';
import { correctionsMessages } from '@/lib/messages/corrections';
import { type CorrectionRequest, CORRECTIONS_PATH } from './api';
import { CorrectionDialog } from './correction-dialog';
import { CorrectionsTable } from './corrections-table';
import { DetailsDialog } from './details-dialog';
import { type Outcome, OutcomeNotice } from './outcome-notice';
import { SelectionDialog } from './selection-dialog';

export function CorrectionsPage(): ReactNode {
  const t = useMessages(correctionsMessages);
  const [{ cursor, correction }, setUrl] = useUrlState();
  const query = useLive('corrections', { cursor });
  const [selecting, setSelecting] = useState<'restore' | 'void'>();
  const [request, setRequest] = useState<CorrectionRequest>();
  const [outcome, setOutcome] = useState<Outcome>();

  function done(result: Outcome): void {
    setOutcome(result);
    setSelecting(undefined);
  }

  const actions = (['void', 'restore'] as const).map((kind) => (
    <Button key={kind} onClick={() => setSelecting(kind)}>
      {t.kinds[kind]}
    </Button>
  ));
  return (
    <>
      <PageHeader title={t.title} description={t.description} actions={actions} />
      <OutcomeNotice outcome={outcome} onClose={() => setOutcome(undefined)} />
      <Panel
        title={t.list}
        actions={<ExportMenu path={CORRECTIONS_PATH} />}
        query={query}
        isEmpty={({ rows }) => rows.length === 0}
        empty={t.none}
      >
        {({ rows }) => (
          <CorrectionsTable
            rows={rows}
            onOpen={(id) => setUrl({ correction: id })}
            onUndo={(correctionId) => setRequest({ kind: 'undo', correctionId })}
          />
        )}
      </Panel>
      <CursorPager next={query.data?.next} />
      {Boolean(query.data?.rows.length) && (
        <Panel
          title={t.changes}
          description={t.changesHint}
          actions={<ExportMenu path="/api/v1/correction-changes" />}
        />
      )}
      {correction && <DetailsDialog id={correction} onClose={() => setUrl({ correction: null })} />}
      {selecting && <SelectionDialog kind={selecting} onPreview={setRequest} onClose={() => setSelecting(undefined)} />}
      {request && <CorrectionDialog request={request} onDone={done} onClose={() => setRequest(undefined)} />}
    </>
  );
}
