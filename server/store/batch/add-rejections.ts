import type { Rejection } from '@/lib/click';
import { type BulkTable, upsert } from '@/server/store/bulk';
import type { Session } from '@/server/store/session';

const MAX_TEXT_LENGTH = 4000;
const MAX_LABEL_LENGTH = 500;

const REJECTIONS: BulkTable = {
  name: 'rejections',
  columns: {
    rejected_at: 'int',
    source: 'text',
    position: 'text',
    text: 'text',
    reason: 'key',
    detail: 'text',
    record_mark: 'key',
    is_conversion: 'int',
  },
};

/** Half of a surrogate pair is not text to MySQL, and would fail the whole batch. */
function storable(text: string, limit: number): string {
  return (text.length > limit ? `${text.slice(0, limit)}…` : text).toWellFormed();
}

export function addRejections(db: Session, rejections: Rejection[]): Promise<void> {
  const now = Date.now();
  const rows = rejections.map(({ source, position, text, reason, detail, recordHash, isConversion }) => [
    now,
    storable(source, MAX_LABEL_LENGTH),
    storable(position, MAX_LABEL_LENGTH),
    storable(text, MAX_TEXT_LENGTH),
    reason,
    storable(detail, MAX_LABEL_LENGTH * 2),
    recordHash ?? null,
    isConversion ? 1 : 0,
  ]);
  return upsert(db, REJECTIONS, rows);
}
