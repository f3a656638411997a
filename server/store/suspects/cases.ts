// The rows of the cases. prisma/schema/suspects.prisma describes their fields.
import type { CaseState } from '@/lib/cases';
import type { Days } from '@/lib/views/filter';
import { AppError } from '@/server/errors';
import { findUncoveredDays } from '@/server/store/corrections/coverage';
import type { Prisma } from '@/server/store/generated/mysql/client';
import { type Session, type Sql, sql } from '@/server/store/session';

export interface StoredCase {
  id: number;
  signalName: string;
  state: CaseState;
  revision: number;
  digest: string;
  facts: string;
  ads: string;
  users: number;
  atStake: number;
  firstDay: number;
  lastDay: number;
  foundAt: number;
  updatedAt: number;
  decidedAt: number | null;
  decidedBy: string | null;
  note: string | null;
  correctionId: number | null;
}

export function findCases(db: Session, condition: Sql): Promise<StoredCase[]> {
  return db.rows(sql`
    SELECT id, signal_name AS signalName, state, revision, digest, facts, ads, users,
      at_stake AS atStake, first_day AS firstDay, last_day AS lastDay, found_at AS foundAt, updated_at AS updatedAt,
      decided_at AS decidedAt, decided_by AS decidedBy, note, correction_id AS correctionId
    FROM suspect_cases WHERE ${condition}`);
}

export async function getCase(db: Session, id: number): Promise<StoredCase> {
  const [found] = await findCases(db, sql`id = ${id}`);
  if (found) return found;
  throw new AppError('case_not_found', `There is no case ${id}; a case is deleted when its clicks leave the log.`, 404);
}

/** Those that have clicks on some of these days. */
export function countOpenCases(db: Session, { from, to }: Days): Promise<number> {
  return db.models.suspectCase.count({ where: { state: 'open', firstDay: { lte: to }, lastDay: { gte: from } } });
}

export async function updateCase(db: Session, id: number, data: Prisma.SuspectCaseUpdateInput): Promise<void> {
  await db.models.suspectCase.updateMany({ where: { id }, data });
}

/** The days whose clicks can no longer be corrected, because retention has pruned their log or their counters. */
export async function findLostDays(db: Session, days: Days): Promise<number[]> {
  const uncovered = await findUncoveredDays(db, days);
  return uncovered.filter(({ logPruned, countersPruned }) => logPruned > 0 || countersPruned).map(({ day }) => day);
}
