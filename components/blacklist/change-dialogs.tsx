import { type ReactNode, useState } from 'react';
import { NoteField } from '@/components/audit/note-field';
import { useCorrectionPreview } from '@/components/corrections/api';
import type { Outcome } from '@/components/corrections/outcome-notice';
import { PreviewBox } from '@/components/corrections/preview-box';
import { Checkbox, FormDialog, send, useFormat, useMessages } from '@/components/ui';
import { BLACKLIST_PATH, type BlacklistRequest, correctionOf } from '@/lib/blacklist';
import { blacklistMessages } from '@/lib/messages/blacklist';
import type { BlacklistChange } from '@/lib/schemas/blacklist';
import { UserIds, useUserList } from './user-list';

interface DialogProps {
  users: string[];
  onDone: (outcome: Outcome) => void;
  onClose: () => void;
}

export function BlockDialog({ users: given, ...on }: DialogProps): ReactNode {
  const t = useMessages(blacklistMessages);
  const { users = [], field } = useUserList(given, { required: true, label: t.userIds, hint: t.userIdsHint });
  const [voidClicks, setVoidClicks] = useState(false);
  return (
    <ChangeDialog {...on} action="block" title={t.blockTitle} request={{ block: users, voidClicks }}>
      {field}
      <p className="text-muted">{t.blockHint}</p>
      <Checkbox {...t.alsoVoid} checked={voidClicks} onChange={({ target }) => setVoidClicks(target.checked)} />
    </ChangeDialog>
  );
}

export function UnblockDialog({ users, ...on }: DialogProps): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const [isMistake, setIsMistake] = useState(false);
  const [pastCap, setPastCap] = useState(false);
  const title = users.length === 1 ? t.unblockUser(users[0]!) : t.unblockMany(format.count(users.length));
  const request = { unblock: users, restoreClicks: isMistake, pastCap: isMistake && pastCap };
  return (
    <ChangeDialog {...on} action="unblock" title={title} request={request}>
      {users.length > 1 && <UserIds users={users} />}
      <fieldset className="grid gap-3">
        <legend className="text-muted mb-3">{t.unblockHint}</legend>
        <Checkbox {...t.forgive} type="radio" name="why" checked={!isMistake} onChange={() => setIsMistake(false)} />
        <Checkbox {...t.mistake} type="radio" name="why" checked={isMistake} onChange={() => setIsMistake(true)} />
        {isMistake && (
          <Checkbox
            {...t.pastCap}
            className="ml-6"
            checked={pastCap}
            onChange={({ target }) => setPastCap(target.checked)}
          />
        )}
      </fieldset>
    </ChangeDialog>
  );
}

interface ChangeDialogProps extends Omit<DialogProps, 'users'> {
  action: 'block' | 'unblock';
  title: string;
  request: BlacklistRequest;
  children: ReactNode;
}

/** A request that corrects clicks can be sent only once its preview is shown. */
function ChangeDialog({ action, title, request, onDone, onClose, children }: ChangeDialogProps): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const hasUsers = Boolean(request[action]?.length);
  const correction = correctionOf(request);
  const preview = useCorrectionPreview(hasUsers ? correction : null);

  async function submit({ note }: Record<string, string>): Promise<void> {
    const answer = await send<BlacklistChange>('PATCH', BLACKLIST_PATH, { ...request, note });
    const text =
      action === 'block' ? t.blocked(format.count(answer.blocked)) : t.unblocked(format.count(answer.unblocked));
    onDone({ text, correction: answer.correction });
  }

  return (
    <FormDialog
      danger={action === 'block'}
      wide={correction !== null}
      title={title}
      submitLabel={t[action]}
      disabled={!hasUsers || (correction !== null && !preview.data)}
      onSubmit={submit}
      onClose={onClose}
    >
      {children}
      {correction && hasUsers && <PreviewBox query={preview} />}
      <NoteField required={correction !== null} />
    </FormDialog>
  );
}
