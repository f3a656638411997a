import { groupItems } from '@/lib/group-items';
import { lookUp } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';

export interface BlockEvent {
  /** Of its entry in the audit log. */
  id: number;
  user: string;
  action: 'block' | 'unblock';
}

/**
 * Each user's blocks, and the unblocks with which corrections lifted a block as a mistake, oldest first. An admin's
 * unblock is left out, because the block that it ended still counts. A user with none is absent.
 */
export async function findBlockHistories(db: Session, users: string[]): Promise<Map<string, BlockEvent[]>> {
  const events = await lookUp<BlockEvent>(
    db,
    { user_id: 'key' },
    [...new Set(users)].map((user) => [user]),
    (keys) => sql`
      SELECT a.subject AS user, a.id, a.action FROM ${keys} audit_log a ON a.subject = j.user_id
      WHERE CASE a.action WHEN 'block' THEN TRUE WHEN 'unblock' THEN a.details LIKE '%correctionId%' END ORDER BY a.id`,
  );
  return groupItems(events, ({ user }) => user);
}

/** The blocks among the events that no correction has lifted. */
export function countStandingBlocks(events: BlockEvent[]): number {
  return events.reduce((blocks, { action }) => blocks + (action === 'block' ? 1 : -1), 0);
}
