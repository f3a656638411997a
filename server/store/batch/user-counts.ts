// A user's counts on each ad and day. Batches add to user_ad_days side by side, each holding its own rows' locks. What a
// block or an unblock changes is in user_settlements, so that it never has to wait for those locks.
import type { Sliceable } from '@/server/columns/sliceable';
import { type BulkTable, chunksOf, lookUp, upsert } from '@/server/store/bulk';
import { deleteByKeys } from '@/server/store/delete-by-keys';
import { type Columns, join, raw, type Session, sql } from '@/server/store/session';

/** One user's clicks on one ad in one day. */
export interface UserCount {
  user: string;
  day: number;
  ad: number;
  counted: number;
  /** The clicks that got past the daily cap. */
  spent: number;
  /** The counted clicks that came before the user's last block. They are already in `ad_days.owed`. */
  owed: number;
  /** `spent` when the user's last block ended. The allowance starts again from there. */
  spentBefore: number;
  /** What was owed before the history of blocks: so many of the first counted clicks, or those below this entry. */
  oldOwed: number | null;
  oldOwedBelow: number | null;
}

export type OwedClicks = Pick<UserCount, 'day' | 'ad' | 'owed'>;
export type UserAdjustment = [day: number, user: string, ad: number, counted: number, spent: number];

export const USER_KEY: Columns = { day: 'int', user_id: 'bytes', ad_id: 'int' };
const ADJUSTMENTS: BulkTable = {
  name: 'user_ad_days',
  columns: { ...USER_KEY, counted: 'int', spent: 'int' },
  add: ['counted', 'spent'],
};
const SETTLEMENTS: BulkTable = {
  name: 'user_settlements',
  columns: { ...USER_KEY, owed: 'int', spent_before: 'int', old_owed: 'int', old_owed_below: 'int' },
  set: ['owed', 'spent_before', 'old_owed', 'old_owed_below'],
};
const OWED: BulkTable = {
  name: 'ad_days',
  columns: { day: 'int', ad_id: 'int', counted: 'int', filtered: 'int', owed: 'int' },
  add: ['owed'],
};
/** By these, billing knows that a closed month's credits have not changed. */
const CREDIT_VERSIONS: BulkTable = {
  name: 'credit_versions',
  columns: { day: 'int', version: 'int' },
  add: ['version'],
};

/** Follows `user_ad_days u`, and makes the two expressions below valid. */
export const JOIN_SETTLEMENTS = raw(
  'LEFT JOIN user_settlements m ON m.day = u.day AND m.user_id = u.user_id AND m.ad_id = u.ad_id',
);
/** Release 1.0.0 kept `owed` in the large table. It is left there, so that an upgrade need not read that table. */
export const OWED_CLICKS = raw('COALESCE(m.owed, u.owed)');
export const ALLOWANCE_USED = raw('(u.spent - COALESCE(m.spent_before, 0))');

const NO_CLICKS = { counted: 0, spent: 0, owed: 0, spentBefore: 0, oldOwed: null, oldOwedBelow: null };
const SETTLED_NAMES = ['owed', 'spentBefore', 'oldOwed', 'oldOwedBelow'] as const;
const COUNT_FIELDS = sql`u.user_id AS user, u.day, u.ad_id AS ad, u.counted, u.spent, ${OWED_CLICKS} AS owed,
  COALESCE(m.spent_before, 0) AS spentBefore, COALESCE(m.old_owed, NULLIF(u.owed, 0)) AS oldOwed, m.old_owed_below AS oldOwedBelow`;

/** Looking a user up on a day costs about as much as reading this many of the day's rows. */
const ROWS_PER_LOOKUP = 5;
const FEWEST_USERS_TO_READ_DAYS = 20;

/** All the counts of one user on every stored day. */
export class UserCounts {
  private readonly counts = new Map<string, UserCount>();
  /** The counts whose `owed` or `spentBefore` has changed. */
  readonly settled = new Set<UserCount>();
  /** What has been added to the clicks that are owed. */
  readonly newlyOwed: OwedClicks[] = [];

  constructor(readonly user: string) {}

  load(count: UserCount): void {
    this.counts.set(`${count.day} ${count.ad}`, count);
  }

  get(day: number, ad: number): UserCount {
    const key = `${day} ${ad}`;
    if (!this.counts.has(key)) this.load({ user: this.user, day, ad, ...NO_CLICKS });
    return this.counts.get(key)!;
  }

  /** At a block: every click counted so far came from a user who was later blocked. */
  markOwed(): void {
    for (const count of this.counts.values()) {
      if (count.counted <= count.owed) continue;
      this.newlyOwed.push({ day: count.day, ad: count.ad, owed: count.counted - count.owed });
      count.owed = count.counted;
      this.settled.add(count);
    }
  }

  list(): UserCount[] {
    return [...this.counts.values()];
  }

  /** Gives one of the counts the settlement that a correction has worked out. */
  replace(count: UserCount, next: UserCount): void {
    if (SETTLED_NAMES.every((name) => count[name] === next[name])) return;
    if (next.owed !== count.owed) this.newlyOwed.push({ day: count.day, ad: count.ad, owed: next.owed - count.owed });
    this.settled.add(Object.assign(count, next));
  }

  /** When a block ends: a fresh allowance on every ad and day. */
  renew(): void {
    for (const count of this.counts.values()) {
      if (count.spentBefore === count.spent) continue;
      count.spentBefore = count.spent;
      this.settled.add(count);
    }
  }
}

export function adjustUserCounts(db: Session, rows: Sliceable<UserAdjustment>): Promise<void> {
  return upsert(db, ADJUSTMENTS, rows);
}

/** Deletes those of the rows that hold no click. Call with the rows and the control row locked. */
export function deleteEmptyCounts(db: Session, rows: UserAdjustment[]): Promise<void> {
  const keys = rows.map(([day, user, ad]) => [day, user, ad]);
  return deleteByKeys(db, ADJUSTMENTS.name, USER_KEY, keys, sql`counted = 0 AND spent = 0`);
}

/** Sees what is committed and what this transaction has added. Call with the control row locked. */
export async function loadUserCounts(db: Session, users: string[]): Promise<Map<string, UserCounts>> {
  const byUser = new Map(users.map((user) => [user, new UserCounts(user)]));
  const then = raw(db.dialect.orderedJoin);
  for (const some of chunksOf(users)) {
    // The key starts with the day, so each user is looked up once for each day, unless reading the day is quicker.
    const readsDays = some.length >= FEWEST_USERS_TO_READ_DAYS;
    const isSmall = readsDays
      ? sql`(d.counters_pruned OR d.counted + d.filtered < ${some.length * ROWS_PER_LOOKUP})`
      : sql`FALSE`;
    const largeDays = sql`(SELECT day FROM days d WHERE NOT ${isSmall} LIMIT 1000000)`;
    const found = await lookUp<UserCount>(
      db,
      { user_id: 'bytes' },
      some.map((user) => [user]),
      (keys) => sql`
        SELECT ${COUNT_FIELDS} FROM ${keys} ${largeDays} d ${then} user_ad_days u ON u.day = d.day AND u.user_id = j.user_id
        ${JOIN_SETTLEMENTS}`,
    );
    // The plus keeps SQLite from looking the users up after all.
    const query = sql`
      SELECT ${COUNT_FIELDS} FROM days d ${then} user_ad_days u ON u.day = d.day ${JOIN_SETTLEMENTS}
      WHERE ${isSmall} AND +u.user_id IN (${join(some)})`;
    for (const row of found.concat(readsDays ? await db.rows<UserCount>(query) : [])) byUser.get(row.user)!.load(row);
  }
  return byUser;
}

/** The users who have spent more than this on some ad on that day. */
export async function listUsersAbove(db: Session, day: number, spent: number): Promise<string[]> {
  const rows = await db.rows<{ user: string }>(
    sql`SELECT user_id AS user FROM user_ad_days WHERE day = ${day} AND spent > ${spent}`,
  );
  return rows.map(({ user }) => user);
}

export type OldCount = Pick<UserCount, 'user' | 'day' | 'ad' | 'spentBefore' | 'oldOwedBelow'> & { oldOwed: number };

/** What blocks and unblocks had made of the counts of these days when the history of blocks began. */
export function listOldCounts(db: Session, days: number[]): Promise<OldCount[]> {
  return lookUp(
    db,
    { day: 'int' },
    days.map((day) => [day]),
    (keys) => sql`
      SELECT m.user_id AS user, m.day, m.ad_id AS ad, COALESCE(m.old_spent_before, 0) AS spentBefore, m.old_owed AS oldOwed,
        m.old_owed_below AS oldOwedBelow
      FROM ${keys} user_settlements m ON m.day = j.day WHERE m.old_owed IS NOT NULL`,
  );
}

/** Stores what has changed in the settlements. Call with the control row locked. */
export async function saveSettlements(db: Session, users: UserCounts[]): Promise<void> {
  const rows = users.flatMap(({ settled }) => [...settled]);
  const isEmpty = (row: UserCount): boolean => SETTLED_NAMES.every((name) => row[name] === NO_CLICKS[name]);
  const keyOf = ({ day, user, ad }: UserCount): (string | number)[] => [day, user, ad];
  await deleteByKeys(db, SETTLEMENTS.name, USER_KEY, rows.filter(isEmpty).map(keyOf));
  await upsert(
    db,
    SETTLEMENTS,
    rows.filter((row) => !isEmpty(row)).map((row) => [...keyOf(row), ...SETTLED_NAMES.map((name) => row[name])]),
  );
  // A fold writes ad_days too, in key order.
  const owed = users.flatMap(({ newlyOwed }) => newlyOwed).sort((a, b) => a.day - b.day || a.ad - b.ad);
  await upsert(
    db,
    OWED,
    owed.map(({ day, ad, owed }) => [day, ad, 0, 0, owed]),
  );
  const days = [...new Set(owed.map(({ day }) => day))].map((day) => [day, 1]);
  await upsert(db, CREDIT_VERSIONS, days);
}

/** Rises whenever a click of the day becomes owed or is owed no more. */
export async function getCreditVersion(db: Session, day: number): Promise<number> {
  const [row] = await db.rows<{ version: number }>(sql`SELECT version FROM credit_versions WHERE day = ${day}`);
  return row?.version ?? 0;
}
