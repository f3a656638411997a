// What the routes that change terms or the catalogue share: a preview, and a guard against overwriting unawares.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { notesFields, type Sentence } from '@/lib/i18n/define-messages';
import type { Effects } from '@/lib/schemas/terms';
import { Refusal } from '@/server/errors';
import { flag } from '@/server/settings/fields';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { TermsDraft } from '@/server/terms/draft';

/** Spread into a route's query schema. */
export const guardParams = {
  dryRun: flag.optional().describe('Only says what would change, and what that would adjust in closed months.'),
  ifVersion: z.string().max(64).optional().describe('Refuses with changed_meanwhile unless this is still the version.'),
};

export function versionOf(state: unknown): string {
  const text = JSON.stringify(state, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function requireVersion(expected: string | undefined, state: unknown): void {
  if (expected === undefined || expected === versionOf(state)) return;
  const reason = {
    en: 'Somebody changed this after you opened it, so nothing was saved. Open it again to see their change.',
    zh: '在你打开之后，有人修改了这项内容，因此本次未保存。请重新打开，查看对方的修改。',
  };
  throw new Refusal('changed_meanwhile', reason, 409);
}

interface Plan<Answer> {
  answer: Answer;
  notes: Sentence[];
  /** Writes what the draft does not hold. */
  save?(): Promise<unknown>;
}

/** `plan` only reads. For a real change it runs under the store's lock, so what it checked still holds when saving. */
export function previewOrSave<Answer extends object>(
  store: Store,
  { dryRun, actor }: { dryRun: boolean | undefined; actor: string },
  plan: (db: Session, draft: TermsDraft) => Promise<Plan<Answer>>,
): Promise<Answer & Effects> {
  return store[dryRun ? 'read' : 'change'](async (db) => {
    const draft = await TermsDraft.open(db, store);
    const planned = await plan(db, draft);
    const answer = { ...planned.answer, ...(planned.notes.length > 0 && notesFields(planned.notes)) };
    if (dryRun) return { ...answer, ...(await draft.preview()) };
    await planned.save?.();
    await draft.save(actor);
    return answer;
  });
}
