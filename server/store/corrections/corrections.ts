// The table of corrections, which is also their queue.
import type { CorrectionKind, CorrectionState } from '@/lib/corrections';
import type { Selection } from '@/lib/schemas/corrections';
import type { Facts } from '@/server/store/click-log/entries';
import type { Prisma } from '@/server/store/generated/mysql/client';
import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** Retention and the merging of log rows wait for this, so that what a correction has read stays where it is. */
export const NO_CORRECTION_RUNS = raw('NOT EXISTS (SELECT 1 FROM corrections WHERE ended_at IS NULL)');

/** For each key of the click log that a selection filters by, the values that it allows. */
export type FilterKeys = Partial<Record<keyof Facts, number[]>>;

/** What is needed to make a correction again at its place in the history. */
export interface Basis {
  /** The last event of the history of blocks, and the last rule change, that came before it. */
  lastEvent: number;
  lastRuleChange: number;
  keys?: FilterKeys;
  /** Narrows `keys` where an ad came to the selected advertiser, or left it, within the days. */
  adsByDays?: { from: number; to: number; ads: number[] }[];
  /** It is an undo of a step that was already undone. */
  repeats?: boolean;
}

export interface StoredCorrection {
  id: number;
  kind: CorrectionKind;
  state: CorrectionState;
  actor: string;
  note: string;
  selection: Selection;
  /** Null for a correction of release 1.1.0. */
  basis: Basis | null;
  createdAt: number;
  endedAt: number | null;
  logEnd: number;
  planned: number;
  applied: number;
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
  const rows = await db.rows<
    Omit<StoredCorrection, 'selection' | 'basis'> & { selection: string; basis: string | null }
  >(sql`
    SELECT id, kind, state, actor, note, selection, basis, created_at AS createdAt, ended_at AS endedAt, log_end AS logEnd,
      planned, applied, clicks, users, blocked, unblocked, rejected, over_cap AS overCap,
      undone_by AS undoneBy, problem
    FROM corrections WHERE ${condition}`);
  return rows.map((row) => ({
    ...row,
    selection: JSON.parse(row.selection) as Selection,
    basis: JSON.parse(row.basis ?? 'null') as Basis | null,
  }));
}

export async function findCorrection(db: Session, id: number): Promise<StoredCorrection | undefined> {
  return (await findCorrections(db, sql`id = ${id}`))[0];
}

/** Oldest first, which is the order they run in. */
export function listUnfinished(db: Session): Promise<StoredCorrection[]> {
  return findCorrections(db, sql`ended_at IS NULL ORDER BY id`);
}

/** For those of these rule changes that are undone, the correction that undid them. */
export async function findUndoOfRuleChange(db: Session, auditIds: number[]): Promise<Map<number, number>> {
  const undos = await findCorrections(
    db,
    sql`kind = 'rule_undo' AND state <> 'failed' AND undone_by IS NULL ORDER BY id DESC`,
  );
  const wanted = undos.filter(({ selection, basis }) => auditIds.includes(selection.auditId!) && !basis?.repeats);
  return new Map(wanted.map(({ id, selection }) => [selection.auditId!, id]));
}

/** A correction as it would be if it came after all that has happened. */
export function unstoredCorrection(kind: CorrectionKind, selection: Selection, logEnd: number): StoredCorrection {
  const last = Number.MAX_SAFE_INTEGER - 1;
  return {
    ...{
      id: 2 ** 31,
      kind,
      state: 'waiting',
      actor: '',
      note: '',
      selection,
      logEnd,
      createdAt: Date.now(),
      endedAt: null,
    },
    ...{ planned: 0, applied: 0, clicks: 0, users: 0, blocked: 0, unblocked: 0, rejected: 0, overCap: 0 },
    ...{ basis: { lastEvent: last, lastRuleChange: last }, undoneBy: null, problem: null },
  };
}

/** Call with the log and the control row locked. Resolves to its id. */
export async function addCorrection(
  db: Session,
  { selection, ...fields }: NewCorrection,
  logEnd: number,
): Promise<number> {
  const data = { ...fields, selection: JSON.stringify(selection), state: 'waiting', createdAt: Date.now(), logEnd };
  return (await db.models.correction.create({ data, select: { id: true } })).id;
}

export async function updateCorrection(db: Session, id: number, data: Prisma.CorrectionUpdateInput): Promise<void> {
  await db.models.correction.updateMany({ where: { id }, data });
}

export async function savePlanningProgress(db: Session, id: number, share: number): Promise<void> {
  await db.run(sql`UPDATE corrections SET applied = ROUND(planned * ${share}) WHERE id = ${id} AND state = 'planning'`);
}
