'use client';

import { Ban, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type Outcome, OutcomeNotice } from '@/components/corrections/outcome-notice';
import { ActionBar } from '@/components/ui/action-bar';
import {
  Button,
  CursorPager,
  ExportMenu,
  Loaded,
  PageHeader,
  Panel,
  ProblemNotice,
  useFormat,
  useLive,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { BLACKLIST_PATH } from '@/lib/blacklist';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { BlockFilters } from './block-filters';
import { BlockTable } from './block-table';
import { BlockDialog, UnblockDialog } from './change-dialogs';
import { EvidenceDialog } from './evidence-dialog';
import { ImportDialog } from './import-dialog';
import { useSelection } from './use-selection';

type Task = { action: 'block' | 'unblock' | 'import'; users: string[] };

export function BlacklistPage(): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const [{ search, adId, ip, reason, from, to, cursor, user }, setUrl] = useUrlState();
  const filter = { search, adId, ip, reason, from, to };
  const query = useLive('blacklist', { ...filter, cursor });
  const { selected, hasMore, select, selectAll } = useSelection(filter);
  const [task, setTask] = useState<Task>();
  const [outcome, setOutcome] = useState<Outcome & { user?: string }>();
  const notice = <OutcomeNotice outcome={outcome} onClose={() => setOutcome(undefined)} />;
  const isInEvidence = user !== undefined && outcome?.user === user;

  function begin(action: Task['action'], users: string[] = []): void {
    setOutcome(undefined);
    setTask({ action, users });
  }
  const dialog = {
    users: task?.users ?? [],
    onDone(result: Outcome) {
      setOutcome({ ...result, user });
      select(selected.filter((id) => !task?.users.includes(id)));
    },
    onClose: () => setTask(undefined),
  };

  const pageActions = (
    <>
      <Button icon={Upload} onClick={() => begin('import')}>
        {t.import}
      </Button>
      <Button icon={Ban} variant="primary" onClick={() => begin('block')}>
        {t.blockTitle}
      </Button>
    </>
  );

  return (
    <>
      <PageHeader title={t.title} description={t.description} actions={pageActions} />
      {!isInEvidence && notice}
      <Panel
        title={t.blockedUsers}
        description={query.data ? t.total(format.count(query.data.blockedUsers)) : '\u00a0'}
        actions={
          <>
            {Boolean(query.data?.rows.length) && (
              <Button small busy={selectAll.busy} onClick={() => selectAll.run()}>
                {t.selectAll}
              </Button>
            )}
            <ExportMenu path={BLACKLIST_PATH} query={filter} />
          </>
        }
      >
        <BlockFilters filter={filter} onChange={(changes) => setUrl({ ...changes, cursor: null })} />
        <ProblemNotice problem={selectAll.error} />
        <Loaded
          query={query}
          isEmpty={({ rows }) => rows.length === 0}
          empty={query.data?.blockedUsers ? (ip ? t.noIpMatch : t.noMatch) : t.none}
        >
          {(data) => (
            <BlockTable
              data={data}
              selected={selected}
              onSelect={(users) => query.stale || select(users)}
              onOpen={(id) => setUrl({ user: id })}
              onUnblock={(id) => begin('unblock', [id])}
            />
          )}
        </Loaded>
      </Panel>
      <CursorPager next={query.data?.next} />
      {selected.length > 0 && (
        <ActionBar text={(hasMore ? t.selectedFirst : t.selected)(format.count(selected.length))}>
          <Button onClick={() => select([])}>{t.clearSelection}</Button>
          <Button variant="primary" onClick={() => begin('unblock', selected)}>
            {t.unblockSelected}
          </Button>
        </ActionBar>
      )}
      {user && (
        <EvidenceDialog
          key={user}
          userId={user}
          notice={isInEvidence && notice}
          onChange={(action) => begin(action, [user])}
          onClose={() => setUrl({ user: null })}
        />
      )}
      {task?.action === 'block' && <BlockDialog {...dialog} />}
      {task?.action === 'unblock' && <UnblockDialog {...dialog} />}
      {task?.action === 'import' && <ImportDialog {...dialog} />}
    </>
  );
}
