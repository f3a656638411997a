import type { AuditAction } from '@/lib/audit';
import type { Session } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

export interface AuditRecord {
  /** An account or a token. Null when a rule acted. */
  actor: string | null;
  action: AuditAction;
  subject: string;
  details: object;
  note?: string | null;
}

// A bulk write, because a batch or an imported blacklist may block many thousands of users at once.
const AUDIT_LOG = defineTable({
  name: 'audit_log',
  columns: { happened_at: 'int', actor: 'text', action: 'key', subject: 'text', details: 'text', note: 'text' },
});

/** Call in the transaction that makes the change, so that there is never one without the other. */
export function recordAudit(db: Session, records: AuditRecord[]): Promise<void> {
  const now = Date.now();
  const rows = records.map(({ details, note = null, ...entry }) => ({
    ...entry,
    happened_at: now,
    details: JSON.stringify(details),
    note,
  }));
  return upsertRows(db, AUDIT_LOG, rows);
}
