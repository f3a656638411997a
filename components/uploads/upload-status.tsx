import type { ReactNode } from 'react';
import { ConversionEquation, SummaryEquation } from '@/components/monitor/summary-equation';
import {
  ButtonLink,
  Notice,
  ProgressBar,
  useFormat,
  useMessages,
  withQuery,
  ServerNotes,
  ServerText,
} from '@/components/ui';
import { linesIn, rejectedIn } from '@/lib/click';
import type { FilePreview, ImportResult, Upload } from '@/lib/schemas/uploads';
import { importMessages } from '@/lib/messages/uploads';
import { linesLeft } from '@/lib/uploads';
import { isBusy } from './use-upload';

/** What has happened to an upload so far, and what the admin should know before the next step. */
export function UploadStatus({ upload }: { upload: Upload }): ReactNode {
  const t = useMessages(importMessages);
  const format = useFormat();
  const { state, progress, preview, result, problem } = upload;
  const summary = result?.summary ?? (state === 'importing' || state === 'stopped' ? progress?.summary : undefined);
  const holdsConversions = upload.options.holds === 'conversions';
  const share = progress && progress.bytes / (progress.totalBytes || 1);

  return (
    <>
      {isBusy(upload) && (
        <div className="grid gap-2">
          <ProgressBar label={t.states[state]} share={share} />
          <p className="text-muted text-xs">
            {progress ? `${t.states[progress.phase]} · ${format.percent(share)}` : t.waiting}
          </p>
        </div>
      )}
      {problem && (
        <Notice tone="bad">
          <ServerText text={problem.message} zh={problem.messageZh} code={problem.code} />
        </Notice>
      )}
      {state === 'stopped' && <Notice tone="warn">{t.stopped}</Notice>}
      {state === 'ready' && preview && <Notes report={preview} lines={linesLeft(preview)} />}
      {state === 'done' && result && <Finished result={result} stored={upload.stored} />}
      {summary && !holdsConversions && <SummaryEquation summary={summary} />}
      {summary?.conversions && <ConversionEquation summary={summary} isAlone={holdsConversions} />}
    </>
  );
}

function Finished({ result, stored }: { result: ImportResult; stored: Upload['stored'] }): ReactNode {
  const t = useMessages(importMessages);
  const { name, summary } = result;
  const lines = linesIn(summary);
  if (stored?.isUndone) return <Notice tone="warn">{t.undone}</Notice>;
  const links = (
    <div className="text-ink flex flex-wrap gap-2">
      {rejectedIn(summary) > 0 && (
        <ButtonLink small href={withQuery('/admin/rejections', { source: `file:${name}` })}>
          {t.seeRejections}
        </ButtonLink>
      )}
      {Boolean(summary.conversions?.accepted) && (
        <ButtonLink small href="/conversions">
          {t.seeConversions}
        </ButtonLink>
      )}
      <ButtonLink small href={withQuery('/', { from: stored?.from, to: stored?.to })}>
        {t.seeOverview}
      </ButtonLink>
    </div>
  );
  return (
    <>
      {lines > 0 && (
        <Notice tone="good" action={links}>
          {t.finished}
        </Notice>
      )}
      <Notes report={result} lines={lines} />
    </>
  );
}

/** `lines` is how many the import adds. */
function Notes({ report, lines }: { report: FilePreview | ImportResult; lines: number }): ReactNode {
  const t = useMessages(importMessages);
  return (
    <>
      {report.alreadyImported + lines === 0 && <Notice>{t.empty}</Notice>}
      <ServerNotes {...report} />
    </>
  );
}
