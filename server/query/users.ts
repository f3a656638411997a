// Different users with a counted click. Counting them exactly takes a hash table entry for each, so in a large log only
// the users whose hash is a multiple of some number are counted, and the result is multiplied by that number.
import { type DimensionName, dimensionNamed } from '@/lib/dimensions';
import type { Measures } from '@/lib/measures';
import type { LogQuery } from '@/server/click-log/log-query';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Query } from './query';
import type { QueryRunner } from './runner';

export interface UserLimits {
  /** Up to this many counted clicks under the filter, every count is exact. */
  exactClicks: number;
  /** Beyond that, each group is sampled down to its share of `exactClicks`, but not below this. */
  sampledClicks: number;
  /** A sample of fewer users would be off by more than 5%, so its group is counted again exactly. */
  sampledUsers: number;
}

const LIMITS: UserLimits = { exactClicks: 1_000_000, sampledClicks: 2500, sampledUsers: 400 };
/** A total is exact while it has at most this many users, so that the total of a part cannot exceed that of the whole. */
const EXACT_TOTAL_USERS = 2_000_000;

export interface UserCount {
  users: number;
  usersEstimated?: true;
}

/** The clicks whose key is one of `ids`. */
export interface UserGroup {
  ids: number[];
  counted: number;
}

/** Sets the users of the rows and of their total. They are null when the click log does not wholly cover the days. */
export async function countUsersBy<By extends DimensionName>(
  runner: QueryRunner,
  query: Query,
  by: By,
  rows: (Measures & Record<By, number>)[],
  total: Measures,
  limits: UserLimits = LIMITS,
): Promise<void> {
  if ((await runner.check({ ...query, measures: ['counted'] }, 'log')).incompleteDays.length > 0) {
    for (const row of [...rows, total]) row.users = null;
    return;
  }
  const log = await runner.openLog(query);
  const { key } = dimensionNamed(by).source;
  const keys = runner.groupsOf(by).isKey
    ? Int32Array.from(rows, (row) => row[by])
    : Int32Array.from(await log.rows<{ id: number }>(`SELECT DISTINCT ${key} AS id ${log.clicks}`), ({ id }) => id);
  // An ad that moved is in one group on some days and in another on others, so its id also says which days are meant.
  const parts = await runner.read((db) => runner.cutByTerms(db, { ...query, by: [by] }));
  const idsOf = new Map(rows.map((row) => [row[by] as number, [] as number[]]));
  for (const [part, { from }] of parts.entries()) {
    const numbers = await runner.read((db) => runner.numbersOf(db, by, keys, from));
    keys.forEach((id, index) => idsOf.get(numbers[index]!)?.push(id * parts.length + part));
  }
  const later = parts.slice(1).map(({ from }) => ` + (time >= ${runner.calendar.startOf(from)})::INTEGER`);
  const wanted = rows.map((row) => ({ ids: idsOf.get(row[by])!, counted: row.counted }));
  const counts = await countUsers(log, `${key} * ${parts.length}${later.join('')}`, wanted, limits);

  const step = Math.ceil(total.counted / Math.max(limits.sampledClicks, limits.exactClicks));
  const ofTotal = { ...limits, sampledUsers: Math.max(limits.sampledUsers, EXACT_TOTAL_USERS / step) };
  const [all] = (await countUsers(log, '0', [{ ids: [0], counted: total.counted }], ofTotal)) as [UserCount];
  // An estimate is moved into the bounds that the other figures set.
  for (const { users, usersEstimated } of counts) if (!usersEstimated) all.users = Math.max(all.users, users);
  for (const [index, count] of counts.entries())
    Object.assign(rows[index]!, count, { users: Math.min(count.users, all.users) });
  Object.assign(total, all);
}

/** `column` holds the groups' keys, and no key is in two groups. The results are in the order of the groups. */
export async function countUsers(
  log: LogQuery,
  column: string,
  groups: UserGroup[],
  limits: UserLimits = LIMITS,
): Promise<UserCount[]> {
  const isSmall = groups.reduce((sum, { counted }) => sum + counted, 0) <= limits.exactClicks;
  const sampleSize = Math.max(limits.sampledClicks, limits.exactClicks / groups.length);
  const steps = groups.map(({ counted }) => (isSmall ? 1 : Math.max(1, Math.ceil(counted / sampleSize))));

  async function countSamples(indexes: number[]): Promise<Map<number, number>> {
    const keys = indexes.flatMap((index) => groups[index]!.ids.map((id) => [id, index, steps[index]!]));
    if (keys.length === 0) return new Map();
    const list = (at: number): string => `unnest([${keys.map((key) => key[at]).join()}]::INTEGER[])`;
    const rows = await log.rows<{ part: number; users: number }>(`
      SELECT part, count(DISTINCT userId) AS users
      FROM (SELECT ${column} AS id, userId ${log.clicks} AND verdict = '${COUNTED}')
      JOIN (SELECT ${list(0)} AS id, ${list(1)} AS part, ${list(2)}::UBIGINT AS step) USING (id)
      WHERE hash(userId) % step = 0 GROUP BY part`);
    return new Map(rows.map(({ part, users }) => [part, users]));
  }

  const all = [...groups.keys()];
  const sampled = await countSamples(all);
  const tooFew = all.filter((index) => steps[index]! > 1 && (sampled.get(index) ?? 0) < limits.sampledUsers);
  for (const index of tooFew) steps[index] = 1;
  const exact = await countSamples(tooFew);
  return groups.map(({ counted }, index) => {
    const users = exact.get(index) ?? sampled.get(index) ?? 0;
    return steps[index] === 1 ? { users } : { users: Math.min(counted, users * steps[index]!), usersEstimated: true };
  });
}
