import { useState } from 'react';
import type { Action } from '@/components/hooks/use-action';
import { send, useAction, withQuery } from '@/components/ui';
import { BLACKLIST_PATH, type BlockFilter, MAX_BULK_USERS } from '@/lib/blacklist';
import type { BlockRow } from '@/lib/schemas/blacklist';

const PAGE_ROWS = 1000;

interface Selection {
  selected: string[];
  /** More users match than one request can change. */
  hasMore: boolean;
  select: (users: string[]) => void;
  selectAll: Action<[]>;
}

/** The users who are ticked. A new search drops them, or Unblock would act on rows that are no longer listed. */
export function useSelection(filter: BlockFilter): Selection {
  const search = JSON.stringify(filter);
  const nobody = { search, users: [] as string[], hasMore: false };
  const [state, setState] = useState(nobody);
  if (state.search !== search) setState(nobody);
  const selectAll = useAction(async () => setState({ search, ...(await listMatchingUsers(filter)) }));
  return {
    selected: state.users,
    hasMore: state.hasMore,
    select: (users) => setState({ ...nobody, users }),
    selectAll,
  };
}

/** The ids of the blocked users who match, up to as many as one request can change. */
async function listMatchingUsers(filter: BlockFilter): Promise<{ users: string[]; hasMore: boolean }> {
  const users: string[] = [];
  let cursor: string | null = null;
  do {
    const path = withQuery(BLACKLIST_PATH, { ...filter, cursor, limit: PAGE_ROWS });
    const page: { rows: BlockRow[]; next: string | null } = await send('GET', path);
    users.push(...page.rows.map(({ userId }) => userId));
    cursor = page.next;
  } while (cursor !== null && users.length < MAX_BULK_USERS);
  return { users, hasMore: cursor !== null };
}
