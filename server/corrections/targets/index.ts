import { TextSet } from '@/server/columns/text-set';
import type { Reading } from '@/server/click-log/scan';
import type { CorrectionRequest, Target } from '@/server/corrections/target';
import { AppError } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { targetCase } from './case-clicks';
import { targetImport } from './import-undo';
import { findRuleChange, findUsersBlockedBy, targetRuleUndo } from './rule-undo';
import { targetSelectedClicks } from './selected-clicks';
import { targetUndo } from './undo';

export type Context = Pick<Runtime, 'store' | 'settings'> & Reading;

export interface FoundTarget {
  /** The users whom an undone rule change had blocked. */
  wronglyBlocked: TextSet;
  /** For the entries before `logEnd`. */
  before(logEnd: number): Promise<Target>;
}

/** Throws an AppError that says why, if the correction cannot be made. */
export async function checkRequest(context: Context, request: CorrectionRequest): Promise<void> {
  const { store, settings } = context;
  if (!store.keepsClicks) {
    const message = 'RETENTION_CLICK_DAYS is 0, so no clicks are kept that could be corrected.';
    throw new AppError('log_incomplete', message, 409);
  }
  if (request.kind === 'rule_undo') await store.read((db) => findRuleChange(db, settings, request.selection.auditId!));
  else await (await findTarget(context, request)).before(0);
}

export async function findTarget(context: Context, request: CorrectionRequest): Promise<FoundTarget> {
  const { store, settings } = context;
  const { kind, selection } = request;
  if (kind === 'rule_undo') {
    const change = await store.read((db) => findRuleChange(db, settings, selection.auditId!));
    const wronglyBlocked = await findUsersBlockedBy(context, change);
    return { wronglyBlocked, before: (logEnd) => targetRuleUndo(context, change, wronglyBlocked, logEnd) };
  }
  return {
    wronglyBlocked: new TextSet(),
    before(logEnd) {
      if (kind === 'undo') return targetUndo(store, selection.correctionId!, logEnd);
      if (kind === 'import_undo') return store.read((db) => targetImport(db, selection.importId!, logEnd));
      if (selection.caseId !== undefined) return store.read((db) => targetCase(db, selection.caseId!, logEnd));
      return store.read((db) => targetSelectedClicks(db, store.calendar, request, logEnd));
    },
  };
}

/** The texts of a set in groups that are small enough for one transaction. */
export function* inUserGroups(users: TextSet, size: number = 500): Generator<string[]> {
  for (let start = 0; start < users.length; start += size)
    yield Array.from({ length: Math.min(size, users.length - start) }, (_, at) => users.at(start + at));
}
