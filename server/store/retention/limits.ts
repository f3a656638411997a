// What all instances agree on before anything is deleted: the time, and how long each kind of data is kept.
import { raw, type Session, sql } from '@/server/store/session';

/** True unless some server keeps clicks. */
export const NO_SERVER_KEEPS_CLICKS = raw(
  "NOT EXISTS (SELECT 1 FROM retention_settings WHERE name = 'RETENTION_CLICK_DAYS' AND amount > 0)",
);

/** Moves the clock on, and never back. Resolves to its time. A new clock starts when the store last changed. */
export async function advanceRetentionClock(db: Session, to: number, now: number): Promise<number> {
  if ((await db.models.retentionClock.count()) === 0) {
    const last = await db.rows<{ at: number }>(sql`SELECT committed_at AS at FROM batches ORDER BY seq DESC LIMIT 1`);
    await db.run(sql`
      INSERT INTO retention_clock (id, trusted_at) VALUES (1, ${Math.min(now, last[0]?.at ?? now)})
      ${raw(db.dialect.onConflict)} id = 1`);
  }
  await db.run(sql`UPDATE retention_clock SET trusted_at = ${to} WHERE id = 1 AND trusted_at < ${to}`);
  return Number((await db.models.retentionClock.findFirstOrThrow()).trustedAt);
}

/** Records that a server runs with these settings, and forgets the values that none has had since `seenSince`. */
export async function renewRetentionSettings(
  db: Session,
  settings: Record<string, number>,
  { seenAt, seenSince }: { seenAt: number; seenSince: number },
): Promise<void> {
  for (const [name, amount] of Object.entries(settings)) {
    await db.run(sql`
      INSERT INTO retention_settings (name, amount, seen_at) VALUES (${name}, ${amount}, ${seenAt})
      ${raw(db.dialect.onConflict)} seen_at = ${seenAt}`);
  }
  await db.run(sql`DELETE FROM retention_settings WHERE seen_at < ${seenSince}`);
}

/** For each setting, the highest of the caller's value and those of the servers. */
export async function findLongestRetention<Kept extends Record<string, number>>(db: Session, own: Kept): Promise<Kept> {
  const longest: Record<string, number> = { ...own };
  for (const { name, amount } of await db.models.retentionSetting.findMany())
    if (name in own) longest[name] = Math.max(longest[name]!, amount);
  return longest as Kept;
}
