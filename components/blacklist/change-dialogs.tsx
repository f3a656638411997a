import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { type CorrectionRequest, useCorrectionPreview, useOutcome } from '@/components/corrections/api';
import { PreviewBox } from '@/components/corrections/preview-box';
import { useSettled } from '@/components/hooks/use-settled';
import { Checkbox, FormDialog, send, TextArea, useFormat, useMessages } from '@/components/ui';
import { linesOf } from '@/lib/lines';
import { blacklistMessages } from '@/lib/messages/blacklist';
import type { BlacklistChange } from '@/lib/schemas/blacklist';

export const BLACKLIST_PATH = '/api/v1/blacklist';

interface ChangeDialogProps {
  users: string[];
  /** Gets a sentence that says how it went. */
  onDone: (outcome: string) => void;
  onClose: () => void;
}

export function BlockDialog({ users, ...on }: ChangeDialogProps): ReactNode {
  const t = useMessages(blacklistMessages);
  const [ids, setIds] = useState(users.join('\n'));
  const isTyping = useSettled(ids) === undefined;
  return (
    <ChangeDialog {...on} action="block" title={t.blockTitle} users={linesOf(ids)} isTyping={isTyping}>
      <TextArea
        required
        label={t.userIds}
        hint={t.userIdsHint}
        value={ids}
        onChange={({ target }) => setIds(target.value)}
      />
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
  isTyping?: boolean;
  children: ReactNode;
}

/** Offers to void the users' clicks with a block, and to restore them with an unblock. */
function ChangeDialog({ action, title, users, isTyping, onDone, onClose, children }: Props): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const outcomeOf = useOutcome();
  const [corrects, setCorrects] = useState(false);
  const isBlock = action === 'block';
  const request: CorrectionRequest = isBlock
    ? { kind: 'void', block: true }
    : { kind: 'restore', rule: 'blacklist,daily_cap', unblock: true };
  const isAsked = corrects && users.length > 0 && !isTyping;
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
      disabled={corrects && !preview.data}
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
