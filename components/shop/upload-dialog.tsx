import { type ReactNode, useEffect, useRef, useState } from 'react';
import { FormDialog, Problem, ProgressBar, TextField, sendFile, useMessages } from '@/components/ui';
import { formatBytes } from '@/lib/bytes';
import { shopMessages } from '@/lib/messages/shop';
import { FILE_KINDS, type FileKind } from '@/lib/shop/kinds';
import type { Dataset } from '@/lib/shop/task';
import { DATASETS } from './api';

const FILE_INPUT =
  'text-muted file:border-line-strong file:bg-surface file:text-ink w-full text-[13px] file:mr-3 file:h-8 ' +
  'file:cursor-pointer file:rounded-lg file:border file:px-2.5 file:font-medium';

interface UploadDialogProps {
  maxBytes: number;
  onUploaded: (dataset: Dataset) => Promise<void>;
  onClose: () => void;
}

export function UploadDialog({ maxBytes, onUploaded, onClose }: UploadDialogProps): ReactNode {
  const t = useMessages(shopMessages);
  const [picked, setPicked] = useState<Partial<Record<FileKind, File[]>>>({});
  const [sent, setSent] = useState<number>();
  const sending = useRef<AbortController>(null);
  // Closing the dialog stops the upload, and the server then keeps none of it.
  useEffect(() => () => sending.current?.abort(), []);

  async function submit({ name = '' }: Record<string, string>): Promise<void> {
    const files = FILE_KINDS.flatMap((kind) => (picked[kind] ?? []).map((file) => ({ kind, file })));
    if (files.reduce((sum, { file }) => sum + file.size, 0) > maxBytes) {
      throw new Problem('body_too_large', t.tooLarge(formatBytes(maxBytes)));
    }
    const form = new FormData();
    form.append('name', name);
    for (const { kind, file } of files) form.append(kind, file);
    sending.current = new AbortController();
    await onUploaded(
      await sendFile<Dataset>(DATASETS, form, setSent, sending.current.signal).finally(() => setSent(undefined)),
    );
  }

  return (
    <FormDialog title={t.upload} submitLabel={t.send} onSubmit={submit} onClose={onClose}>
      <TextField label={t.name} name="name" maxLength={200} autoComplete="off" />
      {FILE_KINDS.map((kind) => (
        <label key={kind} className="flex flex-col gap-1.5">
          <span className="text-[13px] font-medium">{t.kinds[kind]}</span>
          <input
            type="file"
            multiple
            required={kind === 'actions'}
            className={FILE_INPUT}
            onChange={({ target }) => setPicked({ ...picked, [kind]: [...(target.files ?? [])] })}
          />
          <span className="text-muted text-xs">{t.kindHints[kind]}</span>
        </label>
      ))}
      {sent !== undefined && <ProgressBar label={t.uploading} share={sent} />}
    </FormDialog>
  );
}
