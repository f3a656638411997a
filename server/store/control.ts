// The control row holds the store's time zone and rules, and its lock keeps changes between batches.
import { isSameZone } from '@/lib/calendar';
import { defaultRules, parseRules, type Rules } from '@/lib/rules';
import { AppError } from '@/server/errors';
import { BLACKLIST_VERSION } from './blacklist/block-changes';
import { upsert } from './bulk';
import { raw, type Session, sql } from './session';

/** What the time zone starts with while a backup is being restored. */
export const RESTORING = 'restoring ';

/**
 * Holds the lock until the transaction ends. The rules, the blacklist and the rules' state change only under it, and
 * every batch takes it for its last steps, so it puts all commits in one order. Resolves to the rules as JSON.
 */
export async function lockControl(db: Session): Promise<string> {
  const [row] = await db.rows<{ rules: string; zone: string }>(
    sql`SELECT rules, time_zone AS zone FROM control WHERE id = 1 ${raw(db.dialect.forUpdate)}`,
  );
  // This process may have opened the store just before the restore began.
  if (row!.zone.startsWith(RESTORING)) throw halfRestored('The store');
  return row!.rules;
}

/** What a batch starts from. It takes no lock, so the batch must check both again once it has the lock. */
export async function readRulesAndBlacklistVersion(db: Session): Promise<{ rules: string; version: number }> {
  const [row] = await db.rows<{ rules: string; version: number }>(
    sql`SELECT rules, ${BLACKLIST_VERSION} AS version FROM control WHERE id = 1`,
  );
  return row!;
}

export async function getRules(db: Session): Promise<Rules> {
  const [row] = await db.rows<{ rules: string }>(sql`SELECT rules FROM control WHERE id = 1`);
  return parseRules(row!.rules);
}

/** Call within `Store.change`. */
export async function saveRules(db: Session, rules: Rules): Promise<void> {
  await db.run(sql`UPDATE control SET rules = ${JSON.stringify(rules)} WHERE id = 1`);
}

/** Keeps the rows of an instance that got there first. */
export async function createControl(db: Session, timeZone: string, dailyCap: number): Promise<void> {
  const rules = JSON.stringify(defaultRules(dailyCap));
  await upsert(db, { name: 'control', columns: { id: 'int', time_zone: 'key', rules: 'text' } }, [
    [1, timeZone, rules],
  ]);
  await db.run(sql`
    INSERT INTO totals (id, seq, counted, filtered, rejected, blocked_for_good) VALUES (1, 0, 0, 0, 0, 0)
    ${raw(db.dialect.onConflict)} id = 1`);
}

function halfRestored(location: string): AppError {
  const fix = 'wait for "adpulse restore" to finish, or run it again if it has stopped';
  return new AppError('restore_unfinished', `${location} holds only part of a backup; ${fix}.`, 503);
}

/** False for a new store. Throws for one whose days were counted in another zone, or that is half restored. */
export async function checkControl(
  db: Session,
  timeZone: string,
  location: string,
  isForRestore: boolean,
): Promise<boolean> {
  const [row] = await db.rows<{ zone: string }>(sql`SELECT time_zone AS zone FROM control WHERE id = 1`);
  if (!row) return false;
  if (row.zone.startsWith(RESTORING)) {
    if (isForRestore) return true;
    throw halfRestored(location);
  }
  if (isSameZone(row.zone, timeZone)) return true;
  throw new AppError(
    'other_time_zone',
    `${location} counts its days in ${row.zone}, and ${timeZone} would put clicks on other days; ` +
      `set TIME_ZONE=${row.zone} or use a new store.`,
    503,
  );
}

/** The database's time, on which all instances agree whatever their own clocks say. SQLite's clock is the process's. */
export async function databaseNow(db: Session): Promise<number> {
  if (db.dialect.name === 'sqlite') return Date.now();
  const [row] = await db.rows<{ now: number }>(
    sql`SELECT TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(3)) DIV 1000 AS now`,
  );
  return row!.now;
}
