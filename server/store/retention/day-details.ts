// A day's details age from when the day was last written. Its totals are never pruned.
import { lockControl } from '@/server/store/control';
import { NO_CORRECTION_RUNS } from '@/server/store/corrections/corrections';
import { raw, type Session, type Sql, sql } from '@/server/store/session';
import { deleteSome } from '@/server/store/bulk';

export type Detail = 'counters' | 'minutes';

export interface Expiry {
  detail: Detail;
  writtenBefore: number;
  /** This day and later ones stay, however early their last click was written. */
  firstKeptDay: number;
}

/** The tables whose rows show that a day still has the detail. */
const WITNESSES: Record<Detail, string[]> = {
  counters: ['user_ad_days', 'ip_users', 'rule_counters'],
  minutes: ['minutes'],
};

const flagOf = ({ detail }: Expiry): Sql => raw(`${detail}_pruned`);
const hasExpired = ({ writtenBefore, firstKeptDay }: Expiry): Sql =>
  sql`written_at < ${writtenBefore} AND day < ${firstKeptDay}`;

/** Costs one index probe for each old day. EXISTS would let MySQL read the whole of the big table instead. */
export function findExpiredDays(db: Session, expiry: Expiry): Promise<{ day: number; marked: boolean | number }[]> {
  const probes = WITNESSES[expiry.detail].map(
    (table) => `(SELECT 1 FROM ${table} t WHERE t.day = days.day LIMIT 1) IS NOT NULL`,
  );
  return db.rows(sql`
    SELECT day, ${flagOf(expiry)} AS marked FROM days
    WHERE ${hasExpired(expiry)} AND (${raw(probes.join(' OR '))}) ORDER BY day`);
}

export async function hasDayExpired(db: Session, day: number, expiry: Expiry): Promise<boolean> {
  return (await db.rows(sql`SELECT day FROM days WHERE day = ${day} AND ${hasExpired(expiry)}`)).length > 0;
}

/** Call within `Store.change`, so that open pages learn that the day is incomplete. */
export async function markDayPruned(db: Session, day: number, expiry: Expiry): Promise<void> {
  await db.run(sql`
    UPDATE days SET ${flagOf(expiry)} = TRUE WHERE day = ${day} AND ${hasExpired(expiry)} AND ${NO_CORRECTION_RUNS}`);
}

/** Deletes up to `limit` rows of a marked day, and none if a batch has written the day again. */
export async function pruneDayStep(db: Session, day: number, expiry: Expiry, limit: number): Promise<number> {
  // Under this lock no batch can commit, so none can write the day after the check and have its rows deleted.
  await lockControl(db);
  const stillDue = await db.rows(sql`
    SELECT day FROM days WHERE day = ${day} AND ${flagOf(expiry)} AND ${hasExpired(expiry)}`);
  if (stillDue.length === 0) return 0;
  let deleted = 0;
  for (const [table, condition] of await rowsOf(db, day, expiry.detail)) {
    if (deleted < limit) deleted += await deleteSome(db, table, condition, limit - deleted);
  }
  if (expiry.detail === 'counters') await deleteOrphanedSettlements(db, day);
  return deleted;
}

/** A settlement must go in the same transaction as its counts, or a late click would meet one without the other. */
async function deleteOrphanedSettlements(db: Session, day: number): Promise<void> {
  await db.run(sql`
    DELETE FROM user_settlements WHERE day = ${day} AND (
      SELECT 1 FROM user_ad_days u
      WHERE u.day = ${day} AND u.user_id = user_settlements.user_id AND u.ad_id = user_settlements.ad_id) IS NULL`);
}

async function rowsOf(db: Session, day: number, detail: Detail): Promise<[table: string, condition: Sql][]> {
  const ofDay = sql`day = ${day}`;
  if (detail === 'counters') return WITNESSES.counters.map((table) => [table, ofDay]);
  const [span] = await db.rows<{ earliest: number | null; latest: number | null }>(sql`
    SELECT MIN(minute) AS earliest, MAX(minute) AS latest FROM minutes WHERE ${ofDay}`);
  const inSpan = sql`minute BETWEEN ${span!.earliest} AND ${span!.latest}`;
  // `minutes` goes last: it is how the rows of the other two are found.
  return [
    ['ad_minutes', inSpan],
    ['province_minutes', inSpan],
    ['minutes', ofDay],
  ];
}
