import { Play, ShoppingCart, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Badge, Button, type Column, DataTable, Panel, useFormat, useMessages, useSession } from '@/components/ui';
import { formatBytes } from '@/lib/bytes';
import { paymentsMessages, shopMessages } from '@/lib/messages/shop';
import { FILE_KINDS } from '@/lib/shop/kinds';
import type { Dataset } from '@/lib/shop/task';
import { DATASETS, type Datasets } from './api';
import { DeleteButton } from './delete-button';
import { PaymentsDialog } from './payments-dialog';
import type { TaskDraft } from './task-dialog';
import { UploadDialog } from './upload-dialog';

export function DatasetsPanel({
  datasets,
  onRun,
}: {
  datasets: Datasets;
  onRun: (draft: TaskDraft) => void;
}): ReactNode {
  const t = useMessages(shopMessages);
  const format = useFormat();
  const isAdmin = useSession().may('admin');
  const [uploading, setUploading] = useState(false);
  const payments = useMessages(paymentsMessages);
  const [importing, setImporting] = useState<Dataset>();

  const columns: Column<Dataset>[] = [
    { key: 'name', header: t.name, cell: ({ name }) => name, className: 'wrap-anywhere' },
    {
      key: 'files',
      header: t.files,
      hideOnPhone: true,
      cell: ({ files }) => (
        <div className="flex flex-wrap gap-1">
          {FILE_KINDS.filter((kind) => files.some((file) => file.kind === kind)).map((kind) => (
            <Badge key={kind}>{t.kinds[kind]}</Badge>
          ))}
        </div>
      ),
    },
    {
      key: 'size',
      header: t.size,
      numeric: true,
      cell: ({ files }) => formatBytes(files.reduce((sum, { bytes }) => sum + bytes, 0)),
    },
    {
      key: 'uploaded',
      header: t.uploaded,
      numeric: true,
      hideOnPhone: true,
      cell: (row) => format.dateTime(row.createdAt),
    },
    {
      key: 'actions',
      header: <span className="sr-only">{t.actions}</span>,
      className: 'w-0',
      cell: (dataset) => (
        <div className="flex justify-end gap-1">
          <Button
            small
            icon={Play}
            aria-label={t.runOn(dataset.name)}
            onClick={() => onRun({ datasetId: dataset.datasetId })}
          >
            {t.run}
          </Button>
          {isAdmin && (
            <Button
              small
              icon={ShoppingCart}
              aria-label={`${payments.import}: ${dataset.name}`}
              onClick={() => setImporting(dataset)}
            >
              <span className="max-lg:hidden">{payments.import}</span>
            </Button>
          )}
          <DeleteButton
            small
            name={dataset.name}
            path={`${DATASETS}/${dataset.datasetId}`}
            warning={t.removeDataset}
            onDeleted={datasets.reload}
          />
        </div>
      ),
    },
  ];

  return (
    <>
      <Panel
        title={t.datasets}
        query={datasets}
        isEmpty={({ rows }) => rows.length === 0}
        empty={isAdmin ? t.noDatasets : t.noDatasetsForViewer}
        actions={
          isAdmin && (
            <Button small icon={Upload} onClick={() => setUploading(true)}>
              {t.upload}
            </Button>
          )
        }
      >
        {({ rows }) => <DataTable label={t.datasets} rows={rows} rowKey={(row) => row.datasetId} columns={columns} />}
      </Panel>
      {importing && <PaymentsDialog dataset={importing} onClose={() => setImporting(undefined)} />}
      {uploading && (
        <UploadDialog
          maxBytes={datasets.data?.maxBytes ?? Infinity}
          onUploaded={({ datasetId }) => datasets.reload().then(() => onRun({ datasetId }))}
          onClose={() => setUploading(false)}
        />
      )}
    </>
  );
}
