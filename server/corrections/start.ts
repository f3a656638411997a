import { formatDay } from '@/lib/days';
import type { Selection } from '@/lib/schemas/corrections';
import { recordAudit } from '@/server/store/audit/record-audit';
import { blockUsers, planBlocks, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { lockControl } from '@/server/store/control';
import { recordChanges } from '@/server/store/corrections/changes';
import { addCorrection, type NewCorrection, updateCorrection } from '@/server/store/corrections/corrections';
import { findImport, markImport } from '@/server/store/corrections/imports';
import { changeRules } from '@/server/store/rules/change-rules';
import type { Store } from '@/server/store/store';
import { markCaseVoided } from '@/server/store/suspects/decisions';
import { findFirstWholeDay } from './coverage';
import { checkRequest, type Context } from './targets';
import { findRuleChange } from './targets/rule-undo';
import { changeUnderLogLock } from './under-log-lock';

/** Starts the selection on the first day from which the log is whole, unless it has a start of its own. */
export async function withinLoggedDays(store: Store, selection: Selection): Promise<Selection> {
  const day = await store.read((db) => findFirstWholeDay(db, store.calendar.dayOf(Date.now())));
  return day === undefined || selection.from !== undefined ? selection : { ...selection, from: formatDay(day) };
}

/** Queues a correction, and makes its changes to the blacklist and the rules at once. Resolves to its id. */
export async function startCorrection(context: Context, request: NewCorrection): Promise<number> {
  const { store, settings } = context;
  await checkRequest(context, request);
  const { kind, actor, note } = request;
  const { importId, auditId, caseId, block, unblock, keepsOtherClicks } = request.selection;
  return changeUnderLogLock(store, async (db) => {
    let { selection } = request;
    if (kind === 'import_undo') {
      await markImport(db, importId!, 'undoing');
      selection = { ...selection, importName: (await findImport(db, importId!))!.name };
    }
    await lockControl(db);
    const id = await addCorrection(db, { kind, actor, note, selection });
    await recordAudit(db, [{ actor, note, action: 'correction', subject: `${id}`, details: { kind } }]);
    const userIds = caseId === undefined ? (selection.userIds ?? []) : await markCaseVoided(db, id, request);
    if (kind === 'rule_undo')
      await changeRules(db, (await findRuleChange(db, settings, auditId!)).reverted, { actor, note });
    if (unblock) await updateCorrection(db, id, { unblocked: await unblockUsers(db, userIds, actor, note) });
    if (block) {
      // The block makes the clicks owed and the void takes that back. Both are recorded, so they cancel out.
      if (!keepsOtherClicks) await recordChanges(db, id, (await planBlocks(db, userIds)).owed);
      const requests = userIds.map((userId) => ({ userId, reason: 'manual' as const, note }));
      await updateCorrection(db, id, { blocked: await blockUsers(db, requests, actor, !keepsOtherClicks) });
    }
    return id;
  });
}
