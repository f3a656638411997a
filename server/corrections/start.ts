import type { Calendar } from '@/lib/calendar';
import { diffRules } from '@/lib/rules/changes';
import type { Rules } from '@/lib/rules';
import { recordAudit } from '@/server/store/audit/record-audit';
import { appendBatch } from '@/server/store/batch/batch-log';
import { addBlocks, addUnblocks } from '@/server/store/blacklist/change-blocks';
import { type BlockEvent, blockEvent, getLastEventId } from '@/server/store/blacklist/history';
import { getLogEnd } from '@/server/store/click-log/rows';
import { getRules, lockControl } from '@/server/store/control';
import { recordChanges } from '@/server/store/corrections/changes';
import {
  addCorrection,
  findCorrection,
  type NewCorrection,
  type StoredCorrection,
  updateCorrection,
} from '@/server/store/corrections/corrections';
import { findImport, saveImportUndo } from '@/server/store/corrections/imports';
import { getLastRuleChange } from '@/server/store/corrections/rule-changes';
import { lockClickLog } from '@/server/store/fold/position';
import { changeRules } from '@/server/store/rules/change-rules';
import type { Session } from '@/server/store/session';
import { INSTANCE_NAME, type Store } from '@/server/store/store';
import { markCaseVoided } from '@/server/store/suspects/decisions';
import { listMemberIds } from '@/server/store/suspects/members';
import { checkRequest, type Context, draftOf } from './check';
import { History } from './history';

/** Queues a correction, and makes its changes to the blacklist and the rules at once. Resolves to its id. */
export async function startCorrection(context: Context, request: NewCorrection): Promise<number> {
  const { store } = context;
  const { kind, actor, note } = request;
  await checkRequest(context, request);
  return changeUnderLogLock(store, async (db) => {
    const { importId, caseId } = request.selection;
    // A repeated undo is known by the state that the import had before.
    const draft = await draftOf(db, context, request);
    if (importId !== undefined) {
      await saveImportUndo(db, importId, 'undoing');
      draft.selection.importName = (await findImport(db, importId))!.name;
    }
    await lockControl(db);
    const id = await addCorrection(db, { kind, actor, note, selection: draft.selection }, await getLogEnd(db));
    const details = { kind, undoBlock: request.selection.undoBlock };
    await recordAudit(db, [{ actor, note, action: 'correction', subject: `${id}`, details }]);
    if (caseId !== undefined) await markCaseVoided(db, id, request);
    const stored = (await findCorrection(db, id))!;
    const counts = await changeBlocks(db, stored);
    const basis = { ...draft.basis!, lastEvent: await getLastEventId(db), lastRuleChange: await getLastRuleChange(db) };
    await updateCorrection(db, id, { ...counts, basis: JSON.stringify(basis) });
    const rules = await findRulesAfter(db, store.calendar, { ...stored, basis });
    if (rules) await changeRules(db, rules, { actor, note }, id);
    return id;
  });
}

/** The blocks or unblocks that are part of a correction. */
export async function eventsOf(db: Session, { id, logEnd, note, selection }: StoredCorrection): Promise<BlockEvent[]> {
  const { block, unblock, undoBlock, caseId, keepsOtherClicks } = selection;
  if (!block && !unblock) return [];
  const users = caseId === undefined ? selection.userIds! : await listMemberIds(db, caseId);
  const fields = block
    ? ({ action: 'block', reason: 'manual', credits: !keepsOtherClicks } as const)
    : ({ action: undoBlock ? 'mistake' : 'unblock' } as const);
  return users.map((user) => blockEvent({ user, entry: logEnd, correctionId: id, note, ...fields }));
}

async function changeBlocks(
  db: Session,
  correction: StoredCorrection,
): Promise<{ blocked?: number; unblocked?: number }> {
  const events = await eventsOf(db, correction);
  if (events.length === 0) return {};
  if (!correction.selection.block) return { unblocked: await addUnblocks(db, events, correction.actor) };
  const { blocked, owed } = await addBlocks(db, events, correction.actor);
  // The block makes the clicks owed and the void takes that back. Both are recorded, so they cancel out.
  await recordChanges(db, correction.id, owed);
  return { blocked };
}

/** The settings that differ once a rule change is undone, or is in force again. Undefined for any other correction. */
export async function findRulesAfter(
  db: Session,
  calendar: Calendar,
  correction: StoredCorrection,
): Promise<Partial<Rules> | undefined> {
  if (correction.kind !== 'rule_undo' && correction.kind !== 'undo') return undefined;
  const { ruleChange, periods } = await History.read(db, calendar, correction);
  if (!ruleChange) return undefined;
  const { now } = periods.at(-1)!;
  const names = Object.keys(diffRules(await getRules(db), now)) as (keyof Rules)[];
  return Object.fromEntries(names.map((name) => [name, now[name]]));
}

/** Like `Store.change`, but it locks the click log first, and leaves it to `work` when to lock the control row. */
export async function changeUnderLogLock<T>(store: Store, work: (db: Session) => Promise<T>): Promise<T> {
  const result = await store.write(async (db) => {
    const startedAt = performance.now();
    await lockClickLog(db);
    const value = await work(db);
    await lockControl(db);
    await appendBatch(db, { source: 'change', instance: INSTANCE_NAME, startedAt });
    return value;
  });
  store.events.emit('commit');
  return result;
}
