// Whether a correction can be made. It never works on a part of a day, or of an undo, and passes that for the whole.
import { hasEnded, isForgottenId, isUndo, UNDOABLE_KINDS } from '@/lib/corrections';
import { ALL_DAYS, DAY_MS, formatDay } from '@/lib/days';
import type { Selection } from '@/lib/schemas/corrections';
import type { Reading } from '@/server/click-log/scan';
import { NumberSet } from '@/server/columns/number-set';
import { AppError } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { eachEvent } from '@/server/store/blacklist/history';
import { getLogEnd, listLogRows } from '@/server/store/click-log/rows';
import { listChangedDays } from '@/server/store/corrections/changes';
import { eachChunk } from '@/server/store/corrections/chunks';
import {
  findCorrection,
  findCorrections,
  findUndoOfRuleChange,
  type StoredCorrection,
  unstoredCorrection,
} from '@/server/store/corrections/corrections';
import { findPrunedDaysWithCredits, findUncoveredDays } from '@/server/store/corrections/coverage';
import { countLoggedEntries, findImport } from '@/server/store/corrections/imports';
import { listRuleChanges, type RuleChange } from '@/server/store/corrections/rule-changes';
import { type Session, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { History } from './history';
import { findReach, isWrittenSince } from './reach';
import { findFilterKeys, timesOf } from './selector';

const NAMED_DAYS = 10;

export type Context = Pick<Runtime, 'store' | 'settings'> & Reading;
export type CorrectionRequest = Pick<StoredCorrection, 'kind' | 'selection'>;

export function correctionNotFound(id: number): AppError {
  return new AppError('correction_not_found', `There is no correction ${id}.`, 404);
}

/** Starts the selection on the first day from which the log is whole, unless it has a start of its own. */
export async function withinLoggedDays(store: Store, selection: Selection): Promise<Selection> {
  const last = (await store.read((db) => findUncoveredDays(db, ALL_DAYS))).at(-1);
  if (!last || selection.from !== undefined) return selection;
  return { ...selection, from: formatDay(Math.min(last.day + 1, store.calendar.dayOf(Date.now()))) };
}

/** Resolves to the correction as it would be queued now. Throws an AppError that says why, if it cannot be made. */
export async function checkRequest(context: Context, request: CorrectionRequest): Promise<StoredCorrection> {
  const { store } = context;
  const draft = await store.read((db) => draftOf(db, context, request));
  if (!isUndo(draft.kind) || draft.basis!.repeats) return draft;
  if (draft.kind === 'undo') await requireNoLaterChange(store, draft.selection.correctionId!);
  await requireKnownBlocks(context, draft);
  return draft;
}

/** The part of `checkRequest` that is quick enough for a transaction that writes. */
export async function draftOf(db: Session, context: Context, request: CorrectionRequest): Promise<StoredCorrection> {
  const { store } = context;
  if (!store.keepsClicks) {
    const message = 'RETENTION_CLICK_DAYS is 0, so no clicks are kept that could be corrected.';
    throw new AppError('log_incomplete', message, 409);
  }
  const draft = unstoredCorrection(request.kind, { ...request.selection }, await getLogEnd(db));
  const { kind, selection } = draft;
  if (kind === 'undo') await checkUndo(db, context, draft);
  else if (kind === 'import_undo') await checkImportUndo(db, context, draft);
  else if (kind === 'rule_undo') await checkRuleUndo(db, context, draft, selection.auditId!);
  else if (selection.caseId === undefined) {
    const range = timesOf(store.calendar, selection).days;
    const days = (await findUncoveredDays(db, range)).map(({ day }) => day);
    const next = days.at(-1)! + 1;
    const fix = next > range.to ? 'choose other days' : `start from ${formatDay(next || 0)}`;
    refuseDays(days, `The click log or the per-user counters do not wholly cover DAYS; ${fix}.`);
    Object.assign(draft.basis!, await findFilterKeys(db, selection, range));
  }
  return draft;
}

/** Throws unless there are no days. `what` is a sentence in which `DAYS` stands for them. */
function refuseDays(days: number[], what: string): void {
  if (days.length === 0) return;
  const more = days.length > NAMED_DAYS ? ` and ${days.length - NAMED_DAYS} earlier days` : '';
  const named = days.slice(-NAMED_DAYS).map(formatDay).join(', ') + more;
  throw new AppError('log_incomplete', `${what.replace('DAYS', named)} Nothing was changed.`, 409);
}

async function checkUndo(db: Session, context: Context, draft: StoredCorrection): Promise<void> {
  const id = draft.selection.correctionId!;
  const original = await findCorrection(db, id);
  if (!original) throw correctionNotFound(id);
  const refusal = (reason: string): AppError => new AppError('cannot_undo', `Correction ${id} ${reason}.`, 409);
  if (original.kind === 'undo') throw refusal('is an undo; to take it back, make the first correction again');
  if (!UNDOABLE_KINDS.includes(original.kind)) throw refusal('took an import out; import the file again instead');
  if (!hasEnded(original.state)) throw refusal('has not ended; undo it when it has');
  if (original.undoneBy !== null || original.basis?.repeats) return void (draft.basis!.repeats = true);
  if (original.kind === 'rule_undo') {
    if (!original.basis)
      throw refusal('undid a rule change before the upgrade; change the rules and void the clicks instead');
    await checkRuleUndo(db, context, draft, original.selection.auditId!);
  }
  if (original.kind === 'restore' || original.selection.block)
    await noteDaysNotJudged(db, context, draft.selection, original.createdAt);
  const days = new Set(await listChangedDays(db, id));
  const lost = (await findUncoveredDays(db, ALL_DAYS)).filter(({ day }) => days.has(day));
  refuseDays(
    lost.filter(({ logPruned }) => logPruned > 0).map(({ day }) => day),
    'Retention has deleted clicks of DAYS from the click log.',
  );
  refuseDays(
    lost.filter(({ countersPruned }) => countersPruned).map(({ day }) => day),
    'Retention has dropped the per-user counters of DAYS.',
  );
}

async function checkImportUndo(db: Session, context: Context, { selection, basis }: StoredCorrection): Promise<void> {
  const id = selection.importId!;
  const stored = await findImport(db, id);
  if (!stored) throw new AppError('import_not_found', `There is no import "${id}".`, 404);
  const { name, state, totals } = stored;
  if (!totals) {
    const message = `${name} was imported before the click log began, so its clicks cannot be told from the others.`;
    throw new AppError('log_incomplete', message, 409);
  }
  if (state === 'undone') basis!.repeats = true;
  else if (totals.conversions) selection.conversions = totals.conversions.accepted;
  if (state === 'undone' || totals.firstDay === null) return;

  const days = { from: totals.firstDay, to: totals.lastDay! };
  const uncovered = await findUncoveredDays(db, days);
  if ((await countLoggedEntries(db, stored)) < totals.logEntries) {
    const pruned = uncovered.filter(({ logPruned }) => logPruned > 0).map(({ day }) => day);
    const named = pruned.length > 0 ? pruned : [...new Set([days.from, days.to])];
    refuseDays(named, "The click log no longer holds all of this import's lines of DAYS.");
  }
  const own = new Set((await listLogRows(db, days)).filter(({ source }) => source === id).map(({ day }) => day));
  const touched = uncovered.filter(({ day }) => own.has(day));
  refuseDays(
    touched.filter(({ countersPruned }) => countersPruned).map(({ day }) => day),
    'Retention has dropped the per-user counters of DAYS.',
  );
  await noteDaysNotJudged(
    db,
    context,
    selection,
    totals.startedAt,
    touched.map(({ day }) => day),
  );
}

async function checkRuleUndo(db: Session, context: Context, draft: StoredCorrection, auditId: number): Promise<void> {
  const change = await requireRuleChange(db, context, auditId);
  if (draft.kind === 'rule_undo' && (await findUndoOfRuleChange(db, [auditId])).size > 0)
    return void (draft.basis!.repeats = true);
  if (change.correctionId !== null) {
    const message = `This change was made by correction ${change.correctionId}, which is an undo; undo that correction instead.`;
    throw new AppError('cannot_undo', message, 409);
  }
  const since = new Set(
    (await listLogRows(db, ALL_DAYS)).filter((row) => isWrittenSince(row, change)).map(({ day }) => day),
  );
  const days = (await findUncoveredDays(db, ALL_DAYS)).map(({ day }) => day).filter((day) => since.has(day));
  refuseDays(
    days.filter((day) => day >= context.store.calendar.dayOf(change.at)),
    'The click log does not wholly cover DAYS, so its clicks cannot be judged again; change the rules instead.',
  );
  // One late click for a day that has left the log should not keep a change from being undone.
  await noteDaysNotJudged(db, context, draft.selection, change.at, days);
}

/** To `days` it adds those that a block since the step may have credited, and that retention has dropped since. */
async function noteDaysNotJudged(
  db: Session,
  { settings }: Context,
  selection: Selection,
  madeAt: number,
  days: number[] = [],
): Promise<void> {
  const credited = await findPrunedDaysWithCredits(db, madeAt - settings.RETENTION_COUNTER_DAYS * DAY_MS);
  const all = [...new Set([...days, ...credited])].sort((a, b) => a - b);
  if (all.length > 0) selection.daysNotJudged = all.map(formatDay);
}

/** When the oldest rule change was made that the click log is sure to reach back to. */
export function undoableSince({ RETENTION_CLICK_DAYS, RETENTION_COUNTER_DAYS }: Runtime['settings']): number {
  return Date.now() - Math.min(RETENTION_CLICK_DAYS, RETENTION_COUNTER_DAYS) * DAY_MS;
}

async function requireRuleChange(db: Session, { settings }: Context, auditId: number): Promise<RuleChange> {
  if ((await db.models.auditEntry.count({ where: { id: auditId, action: 'rules_change' } })) === 0)
    throw new AppError('rule_change_not_found', `Entry ${auditId} of the audit log is not a rule change.`, 404);
  const [change] = await listRuleChanges(db, auditId - 1);
  if (change?.auditId === auditId && change.at >= undoableSince(settings)) return change;
  const message =
    'The click log does not reach back to this change; change the rules, and restore the days that it has.';
  throw new AppError('log_incomplete', message, 409);
}

async function requireNoLaterChange(store: Store, id: number): Promise<void> {
  const standing = sql`id > ${id} AND kind IN ('restore', 'void') AND undone_by IS NULL AND clicks > 0 ORDER BY id DESC`;
  const later = await store.read((db) => findCorrections(db, standing));
  if (later.length === 0) return;
  const changed = new NumberSet();
  for await (const { numbers } of eachChunk(store, id)) numbers.forEach((number) => changed.add(number));
  for (const other of later) {
    for await (const { numbers } of eachChunk(store, other.id)) {
      if (!numbers.some((number) => changed.has(number))) continue;
      const message = `Correction ${other.id} has changed some of the same clicks since; undo ${other.id} before ${id}.`;
      throw new AppError('later_correction', message, 409);
    }
  }
}

/** Release 1.1.0 did not record between which clicks a block ended, so such a user cannot be judged again. */
async function requireKnownBlocks(context: Context, draft: StoredCorrection): Promise<void> {
  const { store } = context;
  const { importId } = draft.selection;
  const unknown: string[] = [];
  const history = await store.read(async (db) => {
    const history = await History.read(db, store.calendar, draft);
    const imported = importId === undefined ? undefined : (await findImport(db, importId))!.totals!.startedAt;
    const madeAt = history.ruleChange?.at ?? imported ?? history.subject.createdAt;
    for await (const { user } of eachEvent(db, sql`h.action = 'upgrade' AND h.made_at >= ${madeAt}`))
      unknown.push(user);
    return history;
  });
  if (unknown.length === 0) return;
  const { users } = await findReach(context, history);
  const reached = Array.from({ length: unknown.includes('') ? users.length : 0 }, (_, at) => users.at(at));
  const named = history.subject.selection.userIds ?? [];
  const user = unknown.find((id) => users.find(id) >= 0 || named.includes(id)) ?? reached.find(isForgottenId);
  if (user === undefined) return;
  const message =
    `The user "${user}" was unblocked or erased after this step and before the upgrade, and the store does not say ` +
    'between which clicks, so the step cannot be undone exactly. Restore or void the clicks instead. Nothing was changed.';
  throw new AppError('cannot_undo', message, 409);
}
