// An advertiser has no row of its own: it is its name, wherever that stands.
import { raw, type Session, sql } from '@/server/store/session';

/** Every column that holds an advertiser's name, as `[table, column]`. A rename changes them all. */
export const ADVERTISER_COLUMNS: readonly (readonly [table: string, column: string])[] = [
  ['ads', 'advertiser'],
  ['ad_terms', 'advertiser'],
  ['ad_moves', 'advertiser'],
  ['advertiser_terms', 'advertiser'],
  ['conversions', 'advertiser'],
  ['statements', 'advertiser'],
  ['statement_bases', 'advertiser'],
];

/** Whether anything in the store has this advertiser's name. */
export async function isAdvertiserKnown(db: Session, name: string): Promise<boolean> {
  for (const [table, column] of ADVERTISER_COLUMNS) {
    const rows = await db.rows(sql`SELECT 1 AS found FROM ${raw(table)} WHERE ${raw(column)} = ${name} LIMIT 1`);
    if (rows.length > 0) return true;
  }
  return false;
}

/** Call within `Store.change`, with a new name that is not known. */
export async function replaceAdvertiserName(db: Session, from: string, to: string): Promise<void> {
  for (const [table, column] of ADVERTISER_COLUMNS) {
    await db.run(sql`UPDATE ${raw(table)} SET ${raw(column)} = ${to} WHERE ${raw(column)} = ${from}`);
  }
}
