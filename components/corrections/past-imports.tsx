import { type ReactNode, useState } from 'react';
import {
  Badge,
  Button,
  type Column,
  CursorPager,
  DataTable,
  PageLink,
  Panel,
  useFormat,
  useLive,
  useMessages,
  useUrlState,
  withQuery,
} from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { auditMessages } from '@/lib/messages/audit';
import { commonMessages } from '@/lib/messages/common';
import { correctionsMessages } from '@/lib/messages/corrections';
import { summaryMessages } from '@/lib/messages/summary';
import type { PastImport } from '@/lib/schemas/corrections';
import { CorrectionDialog } from './correction-dialog';
import { type Outcome, OutcomeNotice } from './outcome-notice';

export function PastImports(): ReactNode {
  const { imports: t, undo, undoNamed, state: stateTitle } = useMessages(correctionsMessages);
  const common = useMessages(commonMessages);
  const { when } = useMessages(auditMessages);
  const outcomes = useMessages(summaryMessages);
  const format = useFormat();
  const [{ cursor }] = useUrlState();
  const query = useLive('pastImports', { cursor });
  const [importId, setImportId] = useState<string>();
  const [outcome, setOutcome] = useState<Outcome>();

  function days({ from, to }: PastImport): ReactNode {
    if (!from || !to) return NO_VALUE;
    return (
      <PageLink className="link" href={withQuery('/', { from, to })}>
        {from === to ? format.day(from) : `${format.day(from)} – ${format.day(to)}`}
      </PageLink>
    );
  }

  function state({ id, name, state, summary }: PastImport): ReactNode {
    if (!summary) return <span className="text-muted text-xs">{t.beforeLog}</span>;
    return (
      <div className="flex flex-wrap items-center justify-between gap-2">
        <Badge tone={state === 'finished' ? 'good' : 'neutral'}>{t.states[state]}</Badge>
        {(state === 'finished' || state === 'unfinished') && (
          <Button small aria-label={undoNamed(name)} onClick={() => setImportId(id)}>
            {undo}
          </Button>
        )}
      </div>
    );
  }

  const conversions: Column<PastImport> = {
    key: 'conversions',
    header: outcomes.conversions,
    cell: ({ summary }) => (summary?.conversions ? format.count(summary.conversions.accepted) : NO_VALUE),
    numeric: true,
    hideOnPhone: true,
  };
  const columns: Column<PastImport>[] = [
    { key: 'name', header: t.file, cell: (row) => <bdi>{row.name}</bdi>, className: 'min-w-24 wrap-anywhere' },
    { key: 'at', header: when, cell: (row) => format.dateTime(row.importedAt), hideOnPhone: true, className: 'w-44' },
    { key: 'days', header: t.days, cell: days },
    ...(['counted', 'filtered'] as const).map((key) => ({
      key,
      header: common[key],
      cell: ({ summary }: PastImport) => (summary ? format.count(summary[key]) : NO_VALUE),
      numeric: true,
      hideOnPhone: true,
    })),
    ...(query.data?.rows.some(({ summary }) => summary?.conversions) ? [conversions] : []),
    { key: 'state', header: stateTitle, cell: state, className: 'sm:w-44' },
  ];
  return (
    <>
      <OutcomeNotice outcome={outcome} onClose={() => setOutcome(undefined)} />
      <Panel title={t.title} query={query} isEmpty={({ rows }) => rows.length === 0} empty={t.none}>
        {({ rows }) => <DataTable label={t.title} rows={rows} rowKey={(row) => row.id} columns={columns} />}
      </Panel>
      <CursorPager next={query.data?.next} />
      {importId && (
        <CorrectionDialog
          request={{ kind: 'import_undo', importId }}
          onDone={setOutcome}
          onClose={() => setImportId(undefined)}
        />
      )}
    </>
  );
}
