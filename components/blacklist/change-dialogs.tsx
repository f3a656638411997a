import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { type CorrectionRequest, useCorrectionPreview, useOutcome } from '@/components/corrections/api';
import { PreviewBox } from '@/components/corrections/preview-box';
import { usePreview } from '@/components/hooks/use-preview';
import { useSettled } from '@/components/hooks/use-settled';
import {
  Checkbox,
  FormDialog,
  Notice,
  ProblemNotice,
  send,
  ServerNotes,
  TextArea,
  useFormat,
  useMessages,
} from '@/components/ui';
import { MAX_BULK_USERS } from '@/lib/blacklist';
import { blacklistMessages } from '@/lib/messages/blacklist';
import type { BlacklistChange, BlacklistImport } from '@/lib/schemas/blacklist';

export const BLACKLIST_PATH = '/api/v1/blacklist';

interface ChangeDialogProps {
  users: string[];
  /** Gets a sentence that says how it went. */
  onDone: (outcome: string) => void;
  onClose: () => void;
}

const SHOWN_USERS = 20;

/** The server reads the pasted list as it reads a file, and the dialog shows whom that would block. */
export function BlockDialog({ users, ...on }: ChangeDialogProps): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const given = users.join('\n');
  const [text, setText] = useState(given);
  const settled = useSettled(text);
  const isPasted = text !== given && text.trim() !== '';
  const list = usePreview<BlacklistImport>(`${BLACKLIST_PATH}?dryRun=true`, (isPasted && settled) || null);
  const ids = text === given ? users : (list.data?.userIds ?? []);
  return (
    <ChangeDialog {...on} action="block" title={t.blockTitle} users={ids}>
      <TextArea
        required
        label={t.userIds}
        hint={t.userIdsHint}
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
      <ProblemNotice problem={list.error} />
      {list.data && !list.data.userIds && <Notice tone="bad">{t.tooManyPasted(format.count(MAX_BULK_USERS))}</Notice>}
      {list.data?.userIds && (
        <div role="status" className="flex flex-wrap items-center gap-1.5 text-xs">
          {t.usersFound(format.count(ids.length))}
          {ids.slice(0, SHOWN_USERS).map((id) => (
            <code key={id} className="rounded border px-1.5 py-0.5 wrap-anywhere">
              {id}
            </code>
          ))}
          {ids.length > SHOWN_USERS && '…'}
        </div>
      )}
      <ServerNotes {...list.data} />
    </ChangeDialog>
  );
}

export function UnblockDialog(props: ChangeDialogProps): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const { users } = props;
  const title = users.length === 1 ? t.unblockUser(users[0]!) : t.unblockMany(format.count(users.length));
  return (
    <ChangeDialog {...props} action="unblock" title={title}>
      <p className="text-muted">{t.unblockHint}</p>
    </ChangeDialog>
  );
}

interface Props extends ChangeDialogProps {
  action: 'block' | 'unblock';
  title: string;
  children: ReactNode;
}

/** Offers to void the users' clicks with a block, and to restore them with an unblock. */
function ChangeDialog({ action, title, users, onDone, onClose, children }: Props): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const outcomeOf = useOutcome();
  const [corrects, setCorrects] = useState(false);
  const isBlock = action === 'block';
  const request: CorrectionRequest = isBlock
    ? { kind: 'void', block: true }
    : { kind: 'restore', rule: 'blacklist,daily_cap', unblock: true };
  const isAsked = corrects && users.length > 0;
  const preview = useCorrectionPreview(isAsked ? { ...request, userIds: users, loggedDays: true } : null);

  async function submit({ note }: Record<string, string>): Promise<void> {
    const body = { [action]: users, note, [isBlock ? 'voidClicks' : 'restoreClicks']: corrects };
    const { blocked, unblocked, correction } = await send<BlacklistChange>('PATCH', BLACKLIST_PATH, body);
    const changed = isBlock ? t.blocked(format.count(blocked)) : t.unblocked(format.count(unblocked));
    if (!correction) return onDone(changed);
    onDone(correction.state === 'done' ? `${changed} ${outcomeOf(correction)}` : outcomeOf(correction));
  }

  return (
    <FormDialog
      danger={isBlock}
      wide={corrects}
      title={title}
      submitLabel={t[action]}
      disabled={users.length === 0 || (corrects && !preview.data)}
      onSubmit={submit}
      onClose={onClose}
    >
      {children}
      <NoteField required={corrects} />
      <Checkbox
        {...(isBlock ? t.alsoVoid : t.alsoRestore)}
        checked={corrects}
        onChange={({ target }) => setCorrects(target.checked)}
      />
      {corrects && users.length > 0 && <PreviewBox query={preview} />}
    </FormDialog>
  );
}
