// The per-user table: the largest by far, and where most of a batch's time goes.
import { type BulkTable, lookUp, type Sliceable, upsert } from '@/server/store/bulk';
import { type Columns, raw, type Session, sql } from '@/server/store/session';

/** One user's clicks on one ad in one day. */
export interface UserCount {
  user: string;
  day: number;
  ad: number;
  counted: number;
  spent: number;
  owed: number;
}

export type UserCorrection = [day: number, user: string, ad: number, counted: number, spent: number];

export const USER_KEY: Columns = { day: 'int', user_id: 'bytes', ad_id: 'int' };
const CORRECTIONS: BulkTable = {
  name: 'user_ad_days',
  columns: { ...USER_KEY, counted: 'int', spent: 'int' },
  add: ['counted', 'spent'],
};
const WHOLE_ROWS: BulkTable = {
  name: 'user_ad_days',
  columns: { ...USER_KEY, counted: 'int', spent: 'int', owed: 'int' },
  set: ['counted', 'spent', 'owed'],
};
const OWED: BulkTable = {
  name: 'ad_days',
  columns: { day: 'int', ad_id: 'int', counted: 'int', filtered: 'int', owed: 'int' },
  add: ['owed'],
};

/** Adds to rows that this transaction has already locked. */
export function correctUserCounts(db: Session, rows: Sliceable<UserCorrection>): Promise<void> {
  return upsert(db, CORRECTIONS, rows);
}

/** All the rows of these users, on every stored day and on `newDays`, which this transaction has yet to record. */
export async function getUserCounts(db: Session, users: string[], newDays: number[] = []): Promise<UserCount[]> {
  if (users.length === 0) return [];
  // The key starts with the day, so each user is looked up once for each day.
  const unrecorded = sql`SELECT day FROM ${db.dialect.values(
    { day: 'int' },
    newDays.map((day) => [day]),
  )}`;
  return lookUp<UserCount>(
    db,
    { user_id: 'bytes' },
    users.map((user) => [user]),
    (keys) => sql`
      SELECT u.user_id AS user, u.day, u.ad_id AS ad, u.counted, u.spent, u.owed
      FROM ${keys} (SELECT day FROM days UNION ${unrecorded}) AS d
        ${raw(db.dialect.orderedJoin)} user_ad_days u ON u.day = d.day AND u.user_id = j.user_id`,
  );
}

export function saveUserCounts(db: Session, counts: UserCount[]): Promise<void> {
  return upsert(
    db,
    WHOLE_ROWS,
    counts.map(({ day, user, ad, counted, spent, owed }) => [day, user, ad, counted, spent, owed]),
  );
}

/** Call with the control row held alone. */
export function addOwed(db: Session, rows: Pick<UserCount, 'day' | 'ad' | 'owed'>[]): Promise<void> {
  return upsert(
    db,
    OWED,
    rows.map(({ day, ad, owed }) => [day, ad, 0, 0, owed]),
  );
}
