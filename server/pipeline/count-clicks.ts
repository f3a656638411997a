// Counts a batch's clicks in two steps, so that writers work side by side and the rules are still exact.
//
// The first step is most of the work, and takes no lock that all writers share. It writes every click with the verdict
// that it will almost certainly get. The second step runs under the control row's lock: it judges the batch against
// the state as it is by then, and adjusts the few rows whose verdicts differ.
import { allIndexes, groupBy, indexesWhere, pick } from '@/server/columns/grouping';
import { sortIntoGroups } from '@/server/columns/radix-sort';
import { sumByKey } from '@/server/columns/sums';
import { addUserClicks, type UserClicks } from '@/server/store/batch/add-user-clicks';
import { addCounts, addRuleTotals } from '@/server/store/batch/add-counts';
import { adjustUserCounts, type UserAdjustment } from '@/server/store/batch/user-counts';
import { listBlockChanges } from '@/server/store/blacklist/block-changes';
import { madeOnDemand } from '@/server/columns/sliceable';
import type { Session } from '@/server/store/session';
import type { ActiveRules } from './active-rules';
import type { Batch } from './batch';
import { type Check, ClickCursor, judge } from './judge';
import { memoryOf, type RuleMemory } from './rule-state';
import { UserState } from './user-state';
import { COUNTED_CODE, spendsAllowance, VERDICT_NAMES } from './verdicts';

/** What the first step hands to the second. */
export interface Expected {
  users: UserState;
  verdicts: Uint8Array;
  /** The users who may be past the cap. Their rows are locked, so no other user of the batch can be. */
  pastCap: Set<string>;
}

export async function writeExpected(db: Session, batch: Batch, cap: number): Promise<Expected> {
  const users = new UserState(batch);
  await users.loadAllBlocks(db);
  const verdicts = users.expectedVerdicts();
  const unblocked = indexesWhere(verdicts.length, (index) => verdicts[index] === COUNTED_CODE);
  const pastCap = await addUserClicks(db, userClicks(batch, unblocked), cap);
  const counted = new Int8Array(verdicts.length);
  for (const index of unblocked) counted[index] = 1;
  await addCounts(db, batch, [counted, counted.map((one) => 1 - one)]);
  return { users, verdicts, pastCap };
}

export function userClicks({ day, user, users, ad }: Batch, indexes: Int32Array): UserClicks {
  const { members, sizes } = groupBy(indexes, [day, user, ad]);
  return { users, day: pick(day, members), user: pick(user, members), ad: pick(ad, members), clicks: sizes };
}

/** Call with the control row locked. `blocksReadAt` is the blacklist's version from before the first step. */
export async function judgeAndAdjust(
  db: Session,
  batch: Batch,
  rules: ActiveRules,
  expected: Expected,
  blocksReadAt: number,
): Promise<Uint8Array> {
  const { users } = expected;
  const changed = await listBlockChanges(db, blocksReadAt);
  if (changed === 'all') await users.loadAllBlocks(db);
  else
    await users.reloadBlocks(
      db,
      changed.filter((user) => batch.users.rankOf(user) !== undefined),
    );
  await users.loadCounts(db, expected.pastCap, expected.verdicts);

  const memories: RuleMemory[] = [];
  const checks: Check[] = [];
  for (const { rule, code, filters } of rules.list) {
    const memory = memoryOf(rule);
    await memory?.load(db, keysOf(batch, memory));
    if (memory) memories.push(memory);
    checks.push({ code, filters, state: memory ?? users });
  }
  const verdicts = judge(batch, checks, (click) => users.addCounted(click));

  await adjust(db, batch, expected.verdicts, verdicts);
  for (const memory of memories) await memory.save(db);
  await users.save(db);
  await addRuleTotals(db, countByRule(verdicts));
  return verdicts;
}

/** In about the database's order, in which it finds and writes rows much sooner. A user's own keys begin with the user. */
function keysOf(batch: Batch, memory: RuleMemory): string[] {
  const click = new ClickCursor(batch);
  const keys: string[] = [];
  for (click.index of sortIntoGroups(allIndexes(batch.clicks.length), [batch.user]).sorted) {
    const key = memory.keyOf(click);
    if (key !== null && key !== keys.at(-1)) keys.push(key);
  }
  return memory.isShared ? keys.sort() : keys;
}

/** Adds the difference between the verdicts and the expected ones to the rows that the first step wrote. */
async function adjust(db: Session, batch: Batch, expected: Uint8Array, verdicts: Uint8Array): Promise<void> {
  const differing = indexesWhere(verdicts.length, (index) => verdicts[index] !== expected[index]);
  if (differing.length === 0) return;
  const counted = new Int8Array(verdicts.length);
  const spent = new Int8Array(verdicts.length);
  for (const index of differing) {
    const wasAdded = Number(expected[index] === COUNTED_CODE);
    counted[index] = Number(verdicts[index] === COUNTED_CODE) - wasAdded;
    spent[index] = Number(spendsAllowance(verdicts[index]!)) - wasAdded;
  }
  const { length, keys, values } = sumByKey([batch.day, batch.user, batch.ad], [counted, spent], differing);
  const rows = madeOnDemand(length, (row): UserAdjustment => {
    const [day, user, ad, countedChange, spentChange] = [...keys, ...values].map((column) => column[row]!);
    return [day!, batch.users.at(user!), ad!, countedChange!, spentChange!];
  });
  await adjustUserCounts(db, rows);
  await addCounts(db, batch, [counted, counted.map((change) => -change)], differing);
}

function countByRule(verdicts: Uint8Array): { rule: string; filtered: number }[] {
  const counts = new Int32Array(VERDICT_NAMES.length);
  for (let index = 0; index < verdicts.length; index++) counts[verdicts[index]!]!++;
  return VERDICT_NAMES.flatMap((rule, code) =>
    code !== COUNTED_CODE && counts[code]! > 0 ? { rule, filtered: counts[code]! } : [],
  );
}
