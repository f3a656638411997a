// The per-user table: the largest by far, and where most of a batch's time goes.
import { type BulkTable, chunksOf, lookUp, upsert } from '@/server/store/bulk';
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

export type UserClicks = [day: number, user: string, ad: number, clicks: number];
export type UserCorrection = [day: number, user: string, ad: number, counted: number, spent: number];

const KEY: Columns = { day: 'int', user_id: 'bytes', ad_id: 'int' };
const CORRECTIONS: BulkTable = {
  name: 'user_ad_days',
  columns: { ...KEY, counted: 'int', spent: 'int' },
  add: ['counted', 'spent'],
};
const WHOLE_ROWS: BulkTable = {
  name: 'user_ad_days',
  columns: { ...KEY, counted: 'int', spent: 'int', owed: 'int' },
  set: ['counted', 'spent', 'owed'],
};
const OWED: BulkTable = {
  name: 'ad_days',
  columns: { day: 'int', ad_id: 'int', counted: 'int', filtered: 'int', owed: 'int' },
  add: ['owed'],
};

/**
 * Adds the clicks as if all of them counted, which also locks their rows, and resolves to the users whom that took past
 * the cap. Almost nobody is near it, so this is far quicker than reading every row first.
 */
export async function addUserClicks(db: Session, rows: UserClicks[], cap: number): Promise<Set<string>> {
  const overCap = new Set<string>();
  for (const chunk of chunksOf(rows)) {
    const mayBeOver = await addChunk(db, chunk, cap);
    if (!mayBeOver && chunk.every(([, , , clicks]) => clicks <= cap)) continue;
    const found = await lookUp<{ user: string }>(
      db,
      KEY,
      chunk,
      (keys) => sql`
        SELECT u.user_id AS user FROM ${keys} user_ad_days u
          ON u.day = j.day AND u.user_id = j.user_id AND u.ad_id = j.ad_id
        WHERE u.spent > ${cap}`,
    );
    for (const { user } of found) overCap.add(user);
  }
  return overCap;
}

/** Resolves to false when no row that existed can have passed the cap. */
async function addChunk(db: Session, rows: UserClicks[], cap: number): Promise<boolean> {
  const { dialect } = db;
  const isMysql = dialect.name === 'mysql';
  const clicks = dialect.inserted('counted');
  const sum = raw(`spent + ${clicks}`);
  // MySQL has no RETURNING, but LAST_INSERT_ID(x) remembers x for the connection, which is enough for a flag.
  const spent = isMysql ? sql`IF(${sum} > ${cap}, LAST_INSERT_ID(${sum}), ${sum})` : sum;
  if (isMysql) await db.run(sql`DO LAST_INSERT_ID(0)`);
  await db.run(sql`
    INSERT INTO user_ad_days (day, user_id, ad_id, counted, spent)
    SELECT day, user_id, ad_id, clicks, clicks FROM ${dialect.values({ ...KEY, clicks: 'int' }, rows)} WHERE TRUE
    ${raw(dialect.onConflict)} counted = counted + ${raw(clicks)}, spent = ${spent}`);
  if (!isMysql) return true;
  const [row] = await db.rows<{ flag: number }>(sql`SELECT LAST_INSERT_ID() AS flag`);
  return row!.flag > 0;
}

/** Adds to rows that this transaction has already locked. */
export function correctUserCounts(db: Session, rows: UserCorrection[]): Promise<void> {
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
