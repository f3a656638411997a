import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import type { Outcome } from '@/components/corrections/outcome-notice';
import { FilePicker, FormDialog, Problem, send, useFormat, useLanguage, useMessages, withQuery } from '@/components/ui';
import { BLACKLIST_PATH } from '@/lib/blacklist';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { commonMessages } from '@/lib/messages/common';
import type { BlacklistImport } from '@/lib/schemas/blacklist';

export function ImportDialog({
  onDone,
  onClose,
}: {
  onDone: (outcome: Outcome) => void;
  onClose: () => void;
}): ReactNode {
  const t = useMessages(blacklistMessages);
  const common = useMessages(commonMessages);
  const language = useLanguage();
  const format = useFormat();
  const [file, setFile] = useState<File>();
  async function upload({ note }: Record<string, string>): Promise<void> {
    if (!file) throw new Problem('no_file', common.chooseFile);
    const {
      listed,
      blocked,
      notes = [],
      notesZh = [],
    } = await send<BlacklistImport>('POST', withQuery(BLACKLIST_PATH, { note }), file);
    const outcome = t.imported(format.count(listed), format.count(blocked));
    onDone({ text: [outcome, ...(language === 'zh' ? notesZh : notes)].join(' ') });
  }
  return (
    <FormDialog title={t.importTitle} submitLabel={t.import} onSubmit={upload} onClose={onClose}>
      <FilePicker label={t.file} hint={t.fileHint} file={file} onPick={setFile} />
      <NoteField />
    </FormDialog>
  );
}
