// Takes a user out of the conversions. Each keeps its click, and the hashes that stop its order from counting twice.
import { lockAttribution, saveProgress } from '@/server/store/conversions/progress';
import { findConversionsOfUser, hasConversions, saveConversions } from '@/server/store/conversions/rows';
import type { Renaming } from '@/server/store/forget/forget-state';
import type { Session } from '@/server/store/session';
import { lookupHashOf } from '@/server/store/conversions/lookup-keys';

/** Call before the control row is locked. A store without conversions needs no lock. */
export async function lockConversionsIfAny(db: Session): Promise<void> {
  if (await hasConversions(db)) await lockAttribution(db);
}

/** `clickIds` are those of the user's clicks in the log. Resolves to how many conversions have changed. */
export async function eraseInConversions(db: Session, { user, newId }: Renaming, clickIds: string[]): Promise<number> {
  if (!(await hasConversions(db))) return 0;
  await saveProgress(db, { erasures: (await lockAttribution(db)).erasures + 1 });
  const hashes = clickIds.map((clickId) => lookupHashOf({ clickId, user: null, click: null }));
  const ids = new Set(clickIds);
  const own = (await findConversionsOfUser(db, user, hashes)).filter(
    (one) => one.user === user || one.click?.user === user || ids.has(one.clickId!),
  );
  const erased = own.map((conversion) => {
    const click = conversion.click?.user === user ? { ...conversion.click, user: newId } : conversion.click;
    // One that is found by its user goes on under the random id, as the clicks do.
    const isByUser = conversion.clickId === null && conversion.user !== null;
    const named = { click, clickId: null, user: isByUser ? newId : null };
    return { ...conversion, ...named, lookupHash: lookupHashOf(named) };
  });
  await saveConversions(db, erased);
  return erased.length;
}
