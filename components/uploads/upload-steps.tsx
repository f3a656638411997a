import { type ReactNode, useState } from 'react';
import {
  Button,
  Loading,
  Panel,
  ProblemNotice,
  send,
  useAction,
  useFormat,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { formatBytes } from '@/lib/bytes';
import { importMessages } from '@/lib/messages/uploads';
import type { Upload, UploadOptions } from '@/lib/schemas/uploads';
import { linesLeft } from '@/lib/uploads';
import { OptionsForm } from './options-form';
import { Preview } from './preview';
import { StateBadge } from './state-badge';
import { UploadStatus } from './upload-status';
import { IMPORTS_PATH, type Step, useUpload } from './use-upload';

export function UploadSteps({ id }: { id: string }): ReactNode {
  const t = useMessages(importMessages);
  const [, setUrl] = useUrlState();
  const { query, step } = useUpload(id);
  if (query.error) {
    const back = (
      <Button small onClick={() => setUrl({ upload: null })}>
        {t.another}
      </Button>
    );
    return <ProblemNotice problem={query.error} texts={t.problems} action={back} />;
  }
  return query.data ? <OneUpload upload={query.data} step={step} /> : <Loading />;
}

function OneUpload({ upload, step }: { upload: Upload; step: Step }): ReactNode {
  const t = useMessages(importMessages);
  const format = useFormat();
  const [, setUrl] = useUrlState();
  const { id, name, bytes, state, options, preview } = upload;
  /** Options that were typed and not yet checked. */
  const [draft, setDraft] = useState<UploadOptions>();
  const leave = (): void => setUrl({ upload: null });
  const discard = useAction(() => send('DELETE', `${IMPORTS_PATH}/${id}`).then(leave));
  const check = async (choice?: UploadOptions): Promise<void> => {
    if (await step.run('check', { ...(draft ?? options), ...choice })) setDraft(undefined);
  };
  const lines = state === 'ready' && preview ? linesLeft(preview) : 0;
  const beforeImport = state === 'checking' || state === 'ready' || state === 'refused';

  const actions = (
    <>
      {(beforeImport || state === 'stopped') && (
        <Button busy={discard.busy} onClick={discard.run}>
          {t.discard}
        </Button>
      )}
      {lines > 0 && (
        <Button variant="primary" busy={step.busy} disabled={draft !== undefined} onClick={() => step.run('start')}>
          {t.start(format.count(lines))}
        </Button>
      )}
      {state === 'importing' && (
        <Button busy={step.busy} onClick={() => step.run('stop')}>
          {t.stop}
        </Button>
      )}
      {state === 'stopped' && (
        <Button variant="primary" busy={step.busy} onClick={() => check()}>
          {t.goOn}
        </Button>
      )}
      {state === 'done' && <Button onClick={leave}>{t.another}</Button>}
    </>
  );
  const description = (
    <span role="status" className="flex items-center gap-2">
      {formatBytes(bytes)} <StateBadge state={state} stored={upload.stored} />
    </span>
  );

  return (
    <>
      <Panel
        title={name}
        description={description}
        actions={actions}
        note={lines > 0 && (draft ? t.unchecked : t.nothingYet)}
      >
        <UploadStatus upload={upload} />
        {upload.problem?.code === 'already_counted' && (
          <div className="flex flex-wrap gap-2">
            {!options.replace && (
              <Button variant="primary" busy={step.busy} onClick={() => check({ replace: true })}>
                {t.replace}
              </Button>
            )}
            <Button busy={step.busy} onClick={() => check({ again: true, replace: false })}>
              {t.again}
            </Button>
          </div>
        )}
        {upload.problem?.code === 'other_table' && (
          <Button className="self-start" busy={step.busy} onClick={() => check({ holds: 'conversions' })}>
            {t.asConversions}
          </Button>
        )}
        <ProblemNotice problem={discard.error ?? (draft ? undefined : step.error)} />
      </Panel>
      {state === 'ready' && preview && <Preview preview={preview} />}
      {beforeImport && (
        <OptionsForm
          options={draft ?? options}
          onChange={setDraft}
          onCheck={check}
          busy={step.busy}
          problem={draft && step.error}
        />
      )}
    </>
  );
}
