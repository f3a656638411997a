// What follows from a user's history of blocks: their entry on the blacklist, their allowances, and the clicks that are
// owed. It is worked out whole and compared with the store, so doing it twice changes nothing more.
import { type AuditRecord, recordAudit } from '@/server/store/audit/record-audit';
import { loadUserCounts, type OwedClicks, saveSettlements, type UserCounts } from '@/server/store/batch/user-counts';
import {
  blockAudit,
  deleteBlocks,
  getBlocks,
  isInForce,
  saveBlocks,
  type StoredBlock,
} from '@/server/store/blacklist/blocks';
import { findPlaces } from '@/server/store/blacklist/evidence';
import { type BlockEvent, findEvents, isAutomatic, replaceEvents } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import type { StoredCorrection } from '@/server/store/corrections/corrections';
import type { Session } from '@/server/store/session';
import { groupItems } from '@/lib/group-items';
import type { Stretch } from './judge/stretch';
import type { Block, Click, User } from './judge/user';
import type { CostChanges } from './spend-change';

/** Stands for the entry of a user's last block when they have none. */
const NO_BLOCK = -1;

export interface Settlement {
  counts: UserCounts[];
  owed: OwedClicks[];
  /** The users whose whole history is written. */
  rewritten: User[];
  blocks: { user: User; stored: StoredBlock | undefined }[];
  blocked: number;
  unblocked: number;
}

/** The clicks that get their new verdicts now, and whether the users' counts in the store already have them. */
export interface Changing {
  clicks: Set<Click>;
  areWritten: boolean;
  /** Is told of each click that starts or stops being owed. */
  costs?: CostChanges;
}

export const needsSettling = ({ events, recorded, hasOldCounts }: User): boolean =>
  events.length > 0 || recorded.length > 0 || hasOldCounts;

/** It only reads. */
export async function planSettlement(
  db: Session,
  stretch: Stretch,
  users: User[],
  changing: Changing,
): Promise<Settlement> {
  const ids = users.map(({ id }) => id);
  const [stored, blocks] = [await loadUserCounts(db, ids), await getBlocks(db, ids)];
  const histories = groupItems(await findEvents(db, ids), ({ user }) => user);
  const counts = [...stored.values()];
  const settlement: Settlement = { counts, owed: [], rewritten: [], blocks: [], blocked: 0, unblocked: 0 };
  for (const user of users) {
    const storedBelow = owedBelow(histories.get(user.id) ?? []);
    settleCounts(stretch, user, stored.get(user.id)!, storedBelow, changing);
    if (!user.isWhole) continue;
    settlement.rewritten.push(user);
    const [block, { current }] = [blocks.get(user.id), user];
    if (isSameBlock(block, current, stretch.history.uncovered.size === 0)) continue;
    settlement.blocks.push({ user, stored: block });
    const [was, is] = [isInForce(block, Date.now()), isInForce(current, Date.now())];
    if (was && !is) settlement.unblocked++;
    if (is && (!was || (current!.expiresAt === null && block!.expiresAt !== null))) settlement.blocked++;
  }
  return { ...settlement, owed: counts.flatMap(({ newlyOwed }) => newlyOwed) };
}

/** Call with the control row locked since the settlement was planned. */
export async function saveSettlement(db: Session, settlement: Settlement, by: StoredCorrection): Promise<void> {
  const { counts, rewritten, blocks } = settlement;
  await saveSettlements(db, counts);
  await addEvidence(db, rewritten);
  const toStored = (event: BlockEvent): BlockEvent => ({
    ...event,
    id: isAutomatic(event) ? null : event.id,
    upgraded: event.action === 'block' ? null : event.upgraded,
  });
  await replaceEvents(
    db,
    rewritten.map(({ id }) => id),
    rewritten.flatMap(({ events }) => events.map(toStored)),
  );
  await deleteBlocks(
    db,
    blocks.flatMap(({ stored }) => stored ?? []),
  );
  await saveBlocks(
    db,
    blocks.flatMap(({ user: { current } }) => (current ? { ...current.event, ...current } : [])),
  );
  // A batch learns from the audit log that a block has changed.
  const details = { correctionId: by.id };
  const records = blocks.flatMap(({ user: { id, current }, stored }): AuditRecord[] => {
    if (isSameBlock(stored, current, false)) return [];
    if (isInForce(current, Date.now())) return [blockAudit(current!.event, by.actor, details)];
    return [{ actor: by.actor, action: 'unblock', subject: id, details, note: by.note }];
  });
  await recordAudit(db, records);
}

function owedBelow(events: BlockEvent[]): number {
  return events.reduce((below, { credits, entry }) => (credits ? Math.max(below, entry) : below), NO_BLOCK);
}

/** The clicks that a block has filtered can be counted only while the log has all of them. */
function isSameBlock(stored: StoredBlock | undefined, block: Block | undefined, isLogWhole: boolean): boolean {
  if (!stored || !block) return !stored && !block;
  const { reason, madeAt } = block.event;
  const given = { ...block, reason, madeAt, filtered: isLogWhole ? block.filtered : stored.filtered };
  return (['reason', 'madeAt', 'clickedAt', 'expiresAt', 'lapsed', 'filtered'] as const).every(
    (name) => stored[name] === given[name],
  );
}

function settleCounts(stretch: Stretch, user: User, counts: UserCounts, storedBelow: number, changing: Changing): void {
  const below = user.isWhole ? owedBelow(user.events) : storedBelow;
  const { uncovered } = stretch.history;
  const logged = user.clicks.filter(({ day }) => !uncovered.get(day)?.countersPruned);
  const clicksOf = groupItems(logged, ({ day, ad }) => counts.get(day, ad));
  for (const count of counts.list()) {
    if (!stretch.isLoaded(user, count.day)) continue;
    const clicks = clicksOf.get(count) ?? [];
    const judged = clicks[0]?.count;
    const wasCounted = clicks.filter((click) => click.logged === COUNTED);
    const isCounted = clicks.filter((click) => (changing.clicks.has(click) ? click.verdict : click.logged) === COUNTED);
    const countBelow = (some: Click[], end: number): number => some.filter(({ number }) => number < end).length;
    const next = { ...count };
    if (changing.costs) {
      for (const click of wasCounted) if (click.number < storedBelow) changing.costs.add(click, 1);
      for (const click of isCounted) if (click.number < below) changing.costs.add(click, -1);
    }
    if (user.losesOldCredit && count.oldOwed !== null) [next.oldOwed, next.oldOwedBelow] = [0, null];

    if (uncovered.has(count.day)) {
      // The log lacks some of these clicks. They came before those that are judged again, and that is all that is known.
      const unlogged = count.counted - (changing.areWritten ? isCounted : wasCounted).length;
      let owed = count.owed - countBelow(wasCounted, storedBelow);
      if (below === NO_BLOCK && (below !== storedBelow || user.losesOldCredit)) owed = next.oldOwed ?? 0;
      else if (below !== storedBelow && below >= user.from) owed = Math.max(owed, unlogged);
      next.owed = Math.max(0, Math.min(owed + countBelow(isCounted, below), unlogged + isCounted.length));
    } else {
      if (next.oldOwed !== null && next.oldOwedBelow === null && !user.losesOldCredit) {
        // A block makes all that was counted by then owed, so the clicks that were owed are those that came first.
        const last = wasCounted.slice(0, next.oldOwed).at(-1);
        [next.oldOwed, next.oldOwedBelow] = [0, Math.max(last ? last.number + 1 : 0, judged?.oldOwedBelow ?? 0)];
      }
      next.owed = countBelow(isCounted, Math.max(below, next.oldOwedBelow ?? 0));
      next.spentBefore = judged?.spentBefore ?? 0;
    }
    counts.replace(count, next);
  }
}

/** A block that the judge has made has only the store's keys for the ad and the city of its click. */
async function addEvidence(db: Session, users: User[]): Promise<void> {
  const lacking = users.flatMap(({ events, clicks }) =>
    events
      .filter(({ clickedAt, adId }) => clickedAt !== null && adId === null)
      .flatMap((event) => clicks.filter(({ number }) => number === event.entry).map((click) => ({ event, click }))),
  );
  const places = await findPlaces(
    db,
    lacking.map(({ click }) => click),
  );
  for (const { place, ...names } of places) Object.assign(lacking[place]!.event, names);
}
