import { type ComponentProps, type ReactNode, useState } from 'react';
import { usePreview } from '@/components/hooks/use-preview';
import { useSettled } from '@/components/hooks/use-settled';
import { Notice, ProblemNotice, ServerNotes, TextArea, useFormat, useMessages } from '@/components/ui';
import { BLACKLIST_PATH, MAX_BULK_USERS } from '@/lib/blacklist';
import { blacklistMessages } from '@/lib/messages/blacklist';
import type { BlacklistImport } from '@/lib/schemas/blacklist';

const SHOWN_USERS = 20;

interface UserList {
  /** Empty for an empty box. Undefined while the text is being read, and when it names nobody or cannot be read. */
  users: string[] | undefined;
  field: ReactNode;
}

/** A box for user ids. The server reads a pasted list as it reads a file, and the users that it found are shown. */
export function useUserList(given: string[], props: ComponentProps<typeof TextArea>): UserList {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  const [edited, setEdited] = useState<string>();
  const settled = useSettled(edited);
  const { data, error } = usePreview<BlacklistImport>(
    `${BLACKLIST_PATH}?dryRun=true`,
    settled?.trim() ? settled : null,
  );
  const found = data?.userIds;
  const field = (
    <>
      <TextArea {...props} value={edited ?? given.join('\n')} onChange={({ target }) => setEdited(target.value)} />
      <ProblemNotice problem={error} />
      {data && !found && <Notice tone="bad">{t.tooManyPasted(format.count(MAX_BULK_USERS))}</Notice>}
      {found && <UserIds users={found} />}
      <ServerNotes {...data} />
    </>
  );
  if (edited === undefined) return { users: given, field };
  return { users: edited.trim() === '' ? [] : found?.length ? found : undefined, field };
}

export function UserIds({ users }: { users: string[] }): ReactNode {
  const t = useMessages(blacklistMessages);
  const format = useFormat();
  return (
    <div role="status" className="flex flex-wrap items-center gap-1.5 text-xs">
      {t.usersFound(format.count(users.length))}
      {users.slice(0, SHOWN_USERS).map((id) => (
        <code key={id} className="rounded border px-1.5 py-0.5 wrap-anywhere">
          {id}
        </code>
      ))}
      {users.length > SHOWN_USERS && '…'}
    </div>
  );
}
