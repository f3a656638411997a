import type { RejectionRow, RejectionSummary } from '@/lib/schemas/rejections';
import type { Session } from '@/server/store/session';

export interface RejectionFilter {
  reason?: string;
  source?: string;
}

/** Newest first, from below the id `before`. */
export async function listRejections(
  db: Session,
  { reason, source }: RejectionFilter,
  before: number | undefined,
  limit: number,
): Promise<RejectionRow[]> {
  const rows = await db.models.rejection.findMany({
    where: { id: { lt: before }, reason, source },
    omit: { recordHash: true },
    orderBy: { id: 'desc' },
    take: limit,
  });
  return rows.map(({ isConversion, ...row }) => ({
    ...row,
    ...(isConversion && { isConversion }),
    id: Number(row.id),
    rejectedAt: new Date(Number(row.rejectedAt)).toISOString(),
  }));
}

/** Every imported file is a source of its own, so there may be any number. */
const MAX_SOURCES = 200;

/** The rejections that are kept, by reason and by source. */
export async function countRejections(
  db: Session,
): Promise<Pick<RejectionSummary, 'kept' | 'keptConversions' | 'reasons' | 'sources'>> {
  const byReason = await db.models.rejection.groupBy({
    by: 'reason',
    _count: true,
    orderBy: [{ _count: { id: 'desc' } }, { reason: 'asc' }],
  });
  const bySource = await db.models.rejection.groupBy({
    by: 'source',
    _count: true,
    orderBy: [{ _count: { id: 'desc' } }, { source: 'asc' }],
    take: MAX_SOURCES,
  });
  const keptConversions = await db.models.rejection.count({ where: { isConversion: true } });
  return {
    ...(keptConversions > 0 && { keptConversions }),
    kept: byReason.reduce((sum, { _count }) => sum + _count, 0),
    reasons: byReason.map(({ reason, _count }) => ({ reason, lines: _count })),
    sources: bySource.map(({ source, _count }) => ({ source, lines: _count })),
  };
}
