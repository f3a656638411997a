import type { Session } from '@/server/store/session';
import type { Span } from '@/server/store/sums/request';
import { sql } from '@/server/store/session';

/** The log cannot yet say which clicks are owed, so every day with a credit is one that it cannot place. */
export async function listDaysWithOldCredits(db: Session, { from, to }: Span): Promise<number[]> {
  const rows = await db.rows<{ day: number }>(
    sql`SELECT DISTINCT day FROM ad_days WHERE day BETWEEN ${from} AND ${to} AND owed <> 0`,
  );
  return rows.map(({ day }) => day);
}

export const listOwedBelow: (db: Session, days: Span) => Promise<Map<string, number>> = async () => new Map();
