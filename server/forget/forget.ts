import { randomBytes } from 'node:crypto';
import { IP_USER_PREFIX } from '@/lib/click';
import { FORGOTTEN_PREFIX } from '@/lib/corrections';
import { ALL_DAYS } from '@/lib/days';
import { RULES } from '@/lib/rules';
import { deleteStaleCacheFiles } from '@/server/click-log/cache/delete-stale';
import { attributeAll } from '@/server/conversions/attribution';
import { eraseInConversions, lockConversionsIfAny } from '@/server/conversions/erase';
import { Click, User } from '@/server/corrections/judge/user';
import { changeUnderLogLock } from '@/server/corrections/start';
import { hasReached } from '@/server/pipeline/verdicts';
import type { Runtime } from '@/server/runtime';
import { subtractFromCounters } from '@/server/store/batch/rule-state';
import { unpackDetails } from '@/server/store/click-log/entries';
import { eachLogRow, listLogRows, type LogRow, versionOf } from '@/server/store/click-log/rows';
import { getRules, lockControl } from '@/server/store/control';
import { OpenedRow } from '@/server/store/corrections/log-row';
import { eraseIpsInSelections, renameInSelections, requireNoCorrection } from '@/server/store/forget/forget-selections';
import {
  eraseInRow,
  findIpsOfUser,
  findKept,
  forgetBlocks,
  forgetRuleState,
  type Kept,
  renameCounts,
} from '@/server/store/forget/forget-state';
import { noteOutputChange } from '@/server/store/output/changes';
import { noteErasure } from '@/server/store/output/erasures';
import { renameInCases } from '@/server/store/suspects/erase-cases';

export interface Forgotten {
  /** The log's clicks that now have the random id. */
  clicks: number;
  /** The conversions that no longer have the user's id or a click id. Left out when there are none. */
  conversions?: number;
  kept: Kept;
}

/**
 * Gives one user's clicks, counts and history of blocks a random id, and erases their IPs, user agents and click ids. No
 * sum changes. It is one transaction, so a correction never meets a user who has two ids.
 */
export async function forgetUser(runtime: Runtime, user: string, actor: string): Promise<Forgotten> {
  const { store, settings } = runtime;
  const renaming = { user, newId: `${FORGOTTEN_PREFIX}${randomBytes(8).toString('hex')}` };
  await store.read(requireNoCorrection);
  // A conversion can find its click only while that has its click id.
  await attributeAll(runtime);
  // Most rows do not hold the user. Finding that out first keeps the transaction, and so its locks, short.
  const without = new Set<string>();
  for await (const row of eachLogRow(store, await store.read((db) => listLogRows(db, ALL_DAYS)), ['details']))
    if (!unpackDetails(row.details, row.entries).user.includes(user)) without.add(versionOf(row));

  const erased = await changeUnderLogLock(store, async (db) => {
    await requireNoCorrection(db);
    const clicks: Click[] = [];
    const owner = new User(user, 0, true);
    const done = new Set<number>();
    async function renameAll(): Promise<void> {
      await renameCounts(db, 'user_ad_days', renaming);
      const isDue = (row: LogRow): boolean => !without.has(versionOf(row)) && !done.has(row.id);
      for await (const stored of eachLogRow(db, (await listLogRows(db, ALL_DAYS)).filter(isDue))) {
        const row = new OpenedRow(stored);
        const indexes = row.details.user.flatMap((id, index) => (id === user ? index : []));
        for (const index of indexes)
          clicks.push(new Click(store.calendar, row, index, row.verdict(index), owner, undefined, false));
        if (indexes.length > 0) await eraseInRow(db, row, renaming);
        await noteOutputChange(db, row, indexes);
        done.add(stored.id);
      }
    }
    await renameAll();
    const ips = await findIpsOfUser(db, user);
    await lockConversionsIfAny(db);
    // Batches have gone on meanwhile. The second pass, under the lock, takes what they added.
    await lockControl(db);
    await renameAll();
    await renameCounts(db, 'user_settlements', renaming);
    await forgetRuleState(db, user, [
      ...ips,
      ...clicks.flatMap(({ day, ip }) => (ip === null ? [] : { day, ip, user })),
    ]);
    // A counter that users share does not say whose it is, and its key may be a click id.
    for (const rule of RULES.filter(({ counter }) => counter?.perUser === false)) {
      const reached = clicks.filter(({ logged }) => hasReached(rule, logged!));
      await subtractFromCounters(
        db,
        rule.name,
        reached.flatMap((click) => rule.counter!.of(click) ?? []),
      );
    }
    await eraseIpsInSelections(db, new Set(clicks.flatMap(({ ip }) => ip ?? [])));
    await renameInSelections(db, user, renaming.newId);
    await renameInCases(db, renaming);
    await noteErasure(db, user);
    const clickIds = clicks.flatMap(({ clickId }) => clickId ?? []);
    const conversions = await eraseInConversions(db, renaming, clickIds);
    const isTrusted = user.startsWith(IP_USER_PREFIX) || (await getRules(db)).trustedUsers.includes(user);
    await forgetBlocks(db, renaming, { actor, clicks: clicks.length, isTrusted });
    return { clicks: clicks.length, ...(conversions > 0 && { conversions }) };
  });
  await deleteStaleCacheFiles(store, settings.DATA_DIR);
  return { ...erased, kept: await store.read((db) => findKept(db, user)) };
}
