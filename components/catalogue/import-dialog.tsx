import { type ReactNode, useState } from 'react';
import { Adjustments } from '@/components/terms/change-dialog';
import {
  Badge,
  Button,
  DataTable,
  Dialog,
  FilePicker,
  Notice,
  ProblemNotice,
  ProgressBar,
  send,
  ServerNotes,
  useAction,
  useFormat,
  useMessages,
  withQuery,
} from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { adsMessages } from '@/lib/messages/ads';
import { commonMessages } from '@/lib/messages/common';
import { termsMessages } from '@/lib/messages/terms';
import type { AdChange, CatalogueImport, CataloguePreview } from '@/lib/schemas/catalogue';
import { ADS_PATH } from './ad-dialog';

/** Shows what a table would change, and imports it only when the admin agrees. */
export function ImportDialog({ onImported, onClose }: { onImported: () => unknown; onClose: () => void }): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [{ file, content, answer }, setUpload] = useState<{ file?: File; content?: Blob; answer?: CatalogueImport }>(
    {},
  );
  const upload = useAction(async (picked: File, shown?: Blob) => {
    if (!shown) setUpload({ file: picked });
    // A copy, so that what is imported is what was shown, even if the file is saved again meanwhile.
    const body = shown ?? new Blob([await picked.arrayBuffer()]);
    const path = withQuery(ADS_PATH, shown ? { ifVersion: answer?.version } : { dryRun: true });
    setUpload({ file: picked, content: body, answer: await send<CatalogueImport>('POST', path, body) });
    if (shown) onImported();
  });
  const preview = answer?.preview;
  return (
    <Dialog shape={preview ? 'wide' : 'narrow'} title={t.importTitle} onClose={onClose}>
      <FilePicker
        label={t.file}
        hint={t.fileHint}
        file={file}
        disabled={upload.busy}
        onPick={(picked) => upload.run(picked)}
      />
      {upload.busy && <ProgressBar label={t.import} share={null} />}
      <ProblemNotice problem={upload.error} />
      {answer && !preview && <Notice tone="good">{t.imported(format.count(answer.imported))}</Notice>}
      {preview && (
        <>
          <p role="status" className="font-medium">
            {t.effect(format.count(preview.added), format.count(preview.changed), format.count(preview.unchanged))}
          </p>
          <ServerNotes {...answer} />
          <Adjustments {...answer} />
          <Changes preview={preview} />
          <div className="flex justify-end gap-2">
            <Button onClick={onClose}>{common.cancel}</Button>
            <Button
              variant={preview.erased > 0 ? 'danger' : 'primary'}
              busy={upload.busy}
              disabled={preview.changeCount === 0}
              onClick={() => upload.run(file!, content)}
            >
              {t.applyChanges}
            </Button>
          </div>
        </>
      )}
    </Dialog>
  );
}

function Changes({ preview: { changes, changeCount } }: { preview: CataloguePreview }): ReactNode {
  const t = useMessages(adsMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const terms = useMessages(termsMessages);
  const labels = { ...terms.fields, name: t.name, adType: common.adType, landingUrl: t.landingUrl };
  const fieldOf = ({ field, day }: AdChange): ReactNode => (
    <>
      {labels[field]}
      {day && <span className="text-muted block text-xs">{terms.since(format.day(day))}</span>}
    </>
  );
  if (changes.length === 0) return null;
  const className = 'wrap-anywhere';
  return (
    <>
      <div className="max-h-72 shrink-0 overflow-y-auto px-2" tabIndex={0}>
        <DataTable<AdChange>
          fixed
          label={t.changes}
          rows={changes}
          rowKey={({ adId, field, day }) => `${field} ${day} ${adId}`}
          columns={[
            { key: 'adId', header: t.id, cell: ({ adId }) => adId, className },
            { key: 'field', header: t.field, cell: fieldOf },
            { key: 'from', header: t.before, cell: ({ from }) => from ?? NO_VALUE, className },
            { key: 'to', header: t.after, cell: ({ to }) => to ?? <Badge tone="bad">{t.erased}</Badge>, className },
          ]}
        />
      </div>
      {changeCount > changes.length && (
        <p className="text-muted text-xs">{t.moreChanges(format.count(changeCount - changes.length))}</p>
      )}
    </>
  );
}
