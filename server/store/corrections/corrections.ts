// The table of corrections, which is also their queue.
import type { CorrectionKind, CorrectionState } from '@/lib/corrections';
import type { Selection } from '@/lib/schemas/corrections';
import type { Prisma } from '@/server/store/generated/mysql/client';
import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** Retention waits while this holds, so that nothing goes that a correction has counted on. */
export const NO_CORRECTION_RUNS = raw('NOT EXISTS (SELECT 1 FROM corrections WHERE ended_at IS NULL)');

export interface StoredCorrection {
  id: number;
  kind: CorrectionKind;
  state: CorrectionState;
  actor: string;
  note: string;
  selection: Selection;
  createdAt: number;
  endedAt: number | null;
  logEnd: number;
  planned: number;
  applied: number;
  nextNumber: number;
  clicks: number;
  users: number;
  blocked: number;
  unblocked: number;
  rejected: number;
  overCap: number;
  undoneBy: number | null;
  problem: string | null;
}

export type NewCorrection = Pick<StoredCorrection, 'kind' | 'actor' | 'note' | 'selection'>;

export async function findCorrections(db: Session, condition: Sql): Promise<StoredCorrection[]> {
  const rows = await db.rows<Omit<StoredCorrection, 'selection'> & { selection: string }>(sql`
    SELECT id, kind, state, actor, note, selection, created_at AS createdAt, ended_at AS endedAt, log_end AS logEnd,
      planned, applied, next_number AS nextNumber, clicks, users, blocked, unblocked, rejected, over_cap AS overCap,
      undone_by AS undoneBy, problem
    FROM corrections WHERE ${condition}`);
  return rows.map((row) => ({ ...row, selection: JSON.parse(row.selection) as Selection }));
}

export async function findCorrection(db: Session, id: number): Promise<StoredCorrection | undefined> {
  return (await findCorrections(db, sql`id = ${id}`))[0];
}

/** Oldest first, which is the order they run in. */
export function listUnfinished(db: Session): Promise<StoredCorrection[]> {
  return findCorrections(db, sql`ended_at IS NULL ORDER BY id`);
}

/** The corrections after this one whose changes of verdicts are still in force, newest first. */
export async function listLaterInForce(db: Session, id: number, kinds: readonly CorrectionKind[]): Promise<number[]> {
  const rows = await db.models.correction.findMany({
    select: { id: true },
    where: { id: { gt: id }, kind: { in: [...kinds] }, undoneBy: null, clicks: { gt: 0 } },
    orderBy: { id: 'desc' },
  });
  return rows.map((row) => row.id);
}

/** The number that the click log's next entry will get. */
export async function getLogEnd(db: Session): Promise<number> {
  const [row] = await db.rows<{ logEnd: number }>(sql`SELECT log_entries AS logEnd FROM totals WHERE id = 1`);
  return row!.logEnd;
}

/** Call with the log and the control row locked. Resolves to its id. */
export async function addCorrection(db: Session, { selection, ...fields }: NewCorrection): Promise<number> {
  const logEnd = await getLogEnd(db);
  const data = { ...fields, selection: JSON.stringify(selection), state: 'waiting', createdAt: Date.now(), logEnd };
  return (await db.models.correction.create({ data, select: { id: true } })).id;
}

export async function updateCorrection(db: Session, id: number, data: Prisma.CorrectionUpdateInput): Promise<void> {
  await db.models.correction.updateMany({ where: { id }, data });
}

export async function savePlanningProgress(db: Session, id: number, share: number): Promise<void> {
  await db.run(sql`UPDATE corrections SET applied = ROUND(planned * ${share}) WHERE id = ${id} AND state = 'planning'`);
}
