import { type ReactNode, useEffect, useRef, useState } from 'react';
import {
  Button,
  FilePicker,
  PageLink,
  Panel,
  Problem,
  ProblemNotice,
  ProgressBar,
  Segmented,
  sendFile,
  useAction,
  useApi,
  useMessages,
  useUrlState,
  withQuery,
} from '@/components/ui';
import { formatBytes } from '@/lib/bytes';
import { RECORD_KINDS } from '@/lib/fields';
import { commonMessages } from '@/lib/messages/common';
import { importMessages } from '@/lib/messages/uploads';
import type { Upload } from '@/lib/schemas/uploads';
import { MAX_UPLOAD_BYTES } from '@/lib/uploads';
import { StateBadge } from './state-badge';
import { IMPORTS_PATH } from './use-upload';

const LIMIT = formatBytes(MAX_UPLOAD_BYTES);

export function ChooseFile(): ReactNode {
  const t = useMessages(importMessages);
  const common = useMessages(commonMessages);
  const [url, setUrl] = useUrlState();
  const holds = url.holds === 'conversions' ? url.holds : undefined;
  const [file, setFile] = useState<File>();
  const [share, setShare] = useState(0);
  const sending = useRef<AbortController>(null);
  useEffect(() => () => sending.current?.abort(), []);

  const upload = useAction(async (picked: File) => {
    setFile(picked);
    setShare(0);
    if (picked.size > MAX_UPLOAD_BYTES) throw new Problem('body_too_large', '');
    const { signal } = (sending.current = new AbortController());
    try {
      const { id } = await sendFile<Upload>(
        withQuery(IMPORTS_PATH, { name: picked.name, holds }),
        picked,
        setShare,
        signal,
      );
      setUrl({ upload: id });
    } catch (error) {
      if (!signal.aborted) throw error;
      setFile(undefined);
    }
  });

  const kinds = (
    <Segmented
      label={t.holds}
      options={RECORD_KINDS.map((value) => ({ value, label: t.kinds[value] }))}
      value={holds ?? 'clicks'}
      onChange={(kind) => setUrl({ holds: kind === 'clicks' ? null : kind })}
    />
  );

  return (
    <>
      <Panel title={t.choose} actions={kinds}>
        <FilePicker
          label={holds ? t.conversionFile : t.file}
          hint={t.fileHint(LIMIT)}
          file={file}
          disabled={upload.busy}
          onPick={upload.run}
        />
        {upload.busy && (
          <div className="flex items-center gap-4">
            <ProgressBar label={t.uploading} share={share} />
            <Button small onClick={() => sending.current?.abort()}>
              {common.cancel}
            </Button>
          </div>
        )}
        <ProblemNotice problem={upload.error} texts={{ ...t.problems, body_too_large: t.tooLarge(LIMIT) }} />
      </Panel>
      <RecentUploads />
    </>
  );
}

/** An import goes on when its page is closed, and this is the way back to it. */
function RecentUploads(): ReactNode {
  const t = useMessages(importMessages);
  const uploads = useApi<{ rows: Upload[] }>(IMPORTS_PATH).data?.rows ?? [];
  if (uploads.length === 0) return null;
  return (
    <Panel title={t.recent}>
      <ul className="divide-y">
        {uploads.map(({ id, name, bytes, state, stored }) => (
          <li key={id} className="flex min-h-10 items-center gap-3">
            <PageLink className="link truncate" href={`?upload=${id}`}>
              {name}
            </PageLink>
            <span className="text-muted mr-auto text-xs whitespace-nowrap">{formatBytes(bytes)}</span>
            <StateBadge state={state} stored={stored} />
          </li>
        ))}
      </ul>
    </Panel>
  );
}
