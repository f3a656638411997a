import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { usePreview } from '@/components/hooks/use-preview';
import {
  Button,
  Dialog,
  Loading,
  Notice,
  ProblemNotice,
  Select,
  send,
  useAction,
  useFormat,
  useMessages,
} from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { rereadMessages } from '@/lib/messages/reread';
import type { RereadResult } from '@/lib/schemas/rejections';
import { RereadDetails } from './reread-details';

const PATH = '/api/v1/rejections/reread';

interface RereadDialogProps {
  topics: string[];
  onChange: () => unknown;
  onClose: () => void;
}

/** Shows what a topic's rejected records would give, and stores that only when asked. */
export function RereadDialog({ topics, onChange, onClose }: RereadDialogProps): ReactNode {
  const t = useMessages(rereadMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [topic, setTopic] = useState(topics[0]!);
  const [done, setDone] = useState<RereadResult>();
  const preview = usePreview<RereadResult>(`${PATH}/preview`, { topic });
  const previewed = preview.error ? undefined : preview.data;
  const apply = useAction(async (form: HTMLFormElement) => {
    const note = new FormData(form).get('note') || undefined;
    try {
      setDone(await send<RereadResult>('POST', PATH, { topic, throughId: previewed!.throughId, note }));
    } finally {
      onChange();
    }
  });

  if (done) {
    return (
      <Dialog title={t.open} shape="wide" onClose={onClose}>
        <Notice tone="good">
          {t.done(format.count(done.reread), format.count(done.counted!), format.count(done.filtered!))}
        </Notice>
        <RereadDetails result={done} />
      </Dialog>
    );
  }
  return (
    <Dialog title={t.open} shape="wide" onClose={onClose}>
      <form
        className="flex flex-col gap-4"
        onSubmit={(event) => {
          event.preventDefault();
          void apply.run(event.currentTarget);
        }}
      >
        <p className="text-muted">{t.explanation}</p>
        <Select
          label={t.topic}
          value={topic}
          disabled={apply.busy}
          options={topics.map((name) => ({ value: name, label: name }))}
          onChange={({ target }) => setTopic(target.value)}
        />
        {!previewed && !preview.error && <Loading />}
        {previewed && (
          <>
            <Notice>{t.preview(format.count(previewed.reread), format.count(previewed.kept))}</Notice>
            <RereadDetails result={previewed} />
            {previewed.reread > 0 && <NoteField />}
          </>
        )}
        <ProblemNotice problem={preview.error ?? apply.error} texts={t.problems} />
        <div className="flex justify-end gap-2">
          <Button onClick={onClose}>{common.cancel}</Button>
          <Button type="submit" variant="primary" busy={apply.busy} disabled={!previewed?.reread}>
            {t.apply}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
