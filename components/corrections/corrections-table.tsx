import type { ReactNode } from 'react';
import { Actor, Byline } from '@/components/audit/byline';
import {
  Badge,
  Button,
  type Column,
  DataTable,
  ProgressBar,
  ServerText,
  useFormat,
  useMessages,
} from '@/components/ui';
import { hasEnded, UNDOABLE_KINDS } from '@/lib/corrections';
import { FILTER_FIELDS } from '@/lib/dimensions';
import { auditMessages } from '@/lib/messages/audit';
import { correctionsMessages } from '@/lib/messages/corrections';
import { filterMessages } from '@/lib/messages/filters';
import { invalidTrafficMessages } from '@/lib/messages/invalid-traffic';
import { suspectsMessages } from '@/lib/messages/suspects';
import type { Correction } from '@/lib/schemas/corrections';

interface CorrectionsTableProps {
  rows: Correction[];
  onOpen: (id: number) => void;
  onUndo: (id: number) => void;
}

export function CorrectionsTable({ rows, onOpen, onUndo }: CorrectionsTableProps): ReactNode {
  const t = useMessages(correctionsMessages);
  const audit = useMessages(auditMessages);
  const format = useFormat();
  const columns: Column<Correction>[] = [
    {
      key: 'what',
      header: audit.what,
      cell: (row) => (
        <>
          <button type="button" className="link" onClick={() => onOpen(row.id)}>
            {t.number(row.id)}
          </button>
          {' · '}
          <CorrectionName correction={row} />
          <Byline at={row.createdAt} actor={row.actor} note={row.note} className="lg:hidden" />
        </>
      ),
      className: 'py-2 sm:min-w-40',
    },
    { key: 'at', header: audit.when, cell: (row) => format.dateTime(row.createdAt), className: 'w-44 max-lg:hidden' },
    { key: 'actor', header: audit.who, cell: (row) => <Actor name={row.actor} />, className: 'max-lg:hidden' },
    { key: 'note', header: audit.why, cell: (row) => row.note, className: 'max-w-xs wrap-anywhere max-lg:hidden' },
    { key: 'billable', header: t.billable, cell: (row) => format.change(row.change.billable), numeric: true },
    { key: 'clicks', header: t.clicks, cell: (row) => format.count(row.clicks), numeric: true, hideOnPhone: true },
    {
      key: 'state',
      header: t.state,
      cell: (row) => <CorrectionState correction={row} onUndo={onUndo} />,
      className: 'w-20 sm:w-44',
    },
  ];
  return <DataTable label={t.list} rows={rows} rowKey={(row) => row.id} columns={columns} />;
}

export function CorrectionState(props: { correction: Correction; onUndo?: (id: number) => void }): ReactNode {
  const t = useMessages(correctionsMessages);
  const { correction, onUndo } = props;
  const { id, kind, state, progress, undoneBy, problem } = correction;
  if (!hasEnded(state)) {
    return (
      <div className="grid gap-1 text-xs">
        {t.states[state]}
        <ProgressBar label={t.states[state]} share={state === 'waiting' ? null : progress} />
      </div>
    );
  }
  if (undoneBy !== null) return <span className="text-muted text-xs">{t.undoneBy(undoneBy)}</span>;
  return (
    <div className="flex flex-wrap items-center justify-between gap-2">
      <Badge tone={state === 'done' ? 'good' : 'bad'}>{t.states[state]}</Badge>
      {onUndo && state === 'done' && UNDOABLE_KINDS.includes(kind) && (
        <Button small aria-label={t.undoNumber(id)} onClick={() => onUndo(id)}>
          {t.undo}
        </Button>
      )}
      {problem && (
        <div className="text-muted text-xs wrap-anywhere">
          <ServerText text={problem} />
        </div>
      )}
    </div>
  );
}

/** Its kind, and under that what it selected. */
export function CorrectionName({ correction: { kind, selection } }: { correction: Correction }): ReactNode {
  const t = useMessages(correctionsMessages);
  const suspects = useMessages(suspectsMessages);
  const { names } = useMessages(filterMessages);
  const rules: Record<string, string> = useMessages(invalidTrafficMessages).rules;
  const format = useFormat();
  const { from, to, userIds = [], userCount = userIds.length, correctionId, caseId, undoBlock } = selection;
  const parts = [
    correctionId && t.number(correctionId),
    selection.importName,
    caseId && suspects.caseNumber(caseId),
    from === to ? from : `${from ?? '…'} – ${to ?? '…'}`,
    userCount > 3 ? t.userCount(format.count(userCount)) : userIds.join(', '),
    selection.ip,
    ...FILTER_FIELDS.map((field) => selection[field] && `${names[field]} ${selection[field]}`),
    ...(selection.rule?.split(',').map((name) => rules[name] ?? name) ?? []),
    selection.pastCap && t.pastCap,
    selection.block && t.withBlock,
  ];
  return (
    <>
      {undoBlock ? t.undoBlock : t.kinds[kind]}
      <div className="text-muted text-xs wrap-anywhere">{parts.filter(Boolean).join(' · ')}</div>
    </>
  );
}
