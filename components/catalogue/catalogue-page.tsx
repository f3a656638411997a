'use client';

import { Plus, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  Button,
  CursorPager,
  ExportMenu,
  PageHeader,
  Panel,
  SearchField,
  Segmented,
  useApi,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import type { CatalogueAd, CatalogueRow } from '@/lib/schemas/catalogue';
import { AdDialog, ADS_PATH, UnlistDialog } from './ad-dialog';
import { CatalogueTable } from './catalogue-table';
import { ImportDialog } from './import-dialog';

const PAGE_SIZE = 50;
const KINDS = ['all', 'true', 'false'] as const;

type Task = { kind: 'edit'; ad?: CatalogueAd } | { kind: 'unlist'; ad: CatalogueAd } | { kind: 'import' };

export function CataloguePage(): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const [{ search, listed, cursor }, setUrl] = useUrlState();
  const query = useApi<{ rows: CatalogueRow[]; next: string | null }>(ADS_PATH, {
    search,
    listed,
    cursor,
    limit: PAGE_SIZE,
  });
  const [task, setTask] = useState<Task>();

  function finish(): void {
    setTask(undefined);
    void query.reload();
  }

  const changes = (
    <>
      <Button icon={Upload} onClick={() => setTask({ kind: 'import' })}>
        {t.import}
      </Button>
      <Button variant="primary" icon={Plus} onClick={() => setTask({ kind: 'edit' })}>
        {t.add}
      </Button>
    </>
  );
  const tools = (
    <>
      <Segmented
        label={t.show}
        options={KINDS.map((value) => ({ value, label: t.kinds[value] }))}
        value={listed ?? 'all'}
        onChange={(kind) => setUrl({ listed: kind === 'all' ? null : kind, cursor: null })}
      />
      <SearchField label={common.search} value={search} onSearch={(text) => setUrl({ search: text, cursor: null })} />
      <ExportMenu path={ADS_PATH} query={{ search, listed }} />
    </>
  );
  return (
    <>
      <PageHeader title={t.title} description={t.description} actions={changes} />
      <Panel
        title={t.ads}
        actions={tools}
        query={query}
        isEmpty={({ rows }) => rows.length === 0}
        empty={search || listed ? t.noMatch : t.none}
      >
        {({ rows, next }) => (
          <>
            <CatalogueTable
              ads={rows}
              onEdit={(ad) => setTask({ kind: 'edit', ad })}
              onUnlist={(ad) => setTask({ kind: 'unlist', ad })}
            />
            <CursorPager next={next} />
          </>
        )}
      </Panel>
      {task?.kind === 'edit' && <AdDialog adId={task.ad?.adId} onClose={finish} />}
      {task?.kind === 'import' && <ImportDialog onImported={query.reload} onClose={finish} />}
      {task?.kind === 'unlist' && <UnlistDialog adId={task.ad.adId} onClose={finish} />}
    </>
  );
}
