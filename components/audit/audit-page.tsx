'use client';

import type { ReactNode } from 'react';
import {
  Checkbox,
  CursorPager,
  ExportMenu,
  Loaded,
  PageHeader,
  Panel,
  type Query,
  SearchField,
  Select,
  TextField,
  useApi,
  useMessages,
  useSession,
  useUrlState,
} from '@/components/ui';
import { AUDIT_ACTIONS, DESK_ACTIONS } from '@/lib/audit';
import { auditMessages } from '@/lib/messages/audit';
import type { AuditRow } from '@/lib/schemas/audit';
import { AuditTable } from './audit-table';

const PATH = '/api/v1/audit';
const PAGE_ROWS = 50;

export function AuditPage(): ReactNode {
  const t = useMessages(auditMessages);
  const [{ action, subject, actor, byPeople, from, to, cursor }, setUrl] = useUrlState();
  const filter = { action, subject, actor, byPeople, from, to };
  const setFilter = (changes: Query): void => setUrl({ ...changes, cursor: null });
  const query = useApi<{ rows: AuditRow[]; next: string | null }>(PATH, { ...filter, cursor, limit: PAGE_ROWS });
  const { may } = useSession();
  const actions = (may('admin') ? AUDIT_ACTIONS : DESK_ACTIONS).map((value) => ({ value, label: t.actions[value] }));

  return (
    <>
      <PageHeader title={t.title} description={t.description} />
      <Panel title={t.entries} actions={<ExportMenu path={PATH} query={filter} />}>
        <div className="flex flex-wrap items-center gap-2 text-[13px] max-sm:*:w-full [&_.control]:min-h-8">
          <Select
            hideLabel
            label={t.what}
            options={[{ value: '', label: t.anyAction }, ...actions]}
            value={action ?? ''}
            onChange={({ target }) => setFilter({ action: target.value })}
          />
          <SearchField label={t.bySubject} value={subject} onSearch={(text) => setFilter({ subject: text })} />
          <SearchField
            label={t.byActor}
            value={actor}
            onSearch={(text) => setFilter({ actor: text })}
            className="w-36"
          />
          <div className="flex min-w-0 items-center gap-2">
            <DayField label={t.from} value={from} onPick={(day) => setFilter({ from: day })} />
            <span className="text-muted">–</span>
            <DayField label={t.to} value={to} onPick={(day) => setFilter({ to: day })} />
          </div>
          <Checkbox
            label={t.byPeople}
            checked={byPeople === 'true'}
            onChange={({ target }) => setFilter({ byPeople: target.checked || null })}
          />
        </div>
        <Loaded
          query={query}
          isEmpty={({ rows }) => rows.length === 0}
          empty={Object.values(filter).some(Boolean) ? t.noMatch : t.none}
        >
          {({ rows }) => <AuditTable label={t.entries} rows={rows} />}
        </Loaded>
        <CursorPager next={query.data?.next} />
      </Panel>
    </>
  );
}

function DayField(props: { label: string; value: string | undefined; onPick: (day: string) => void }): ReactNode {
  const { label, value = '', onPick } = props;
  return (
    <TextField hideLabel type="date" label={label} value={value} onChange={({ target }) => onPick(target.value)} />
  );
}
