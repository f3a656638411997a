import type { Session } from '@/server/store/session';

/** The last minute that was checked for a fall or a rise, and the changes that had not ended by then. */
interface TrafficWatch<Change> {
  minute: number;
  changes: Change[];
}

export async function getTrafficWatch<Change>(db: Session): Promise<TrafficWatch<Change>> {
  const row = await db.models.trafficWatch.findUnique({ where: { id: 1 } });
  return row ? { minute: row.minute, changes: JSON.parse(row.changes) as Change[] } : { minute: 0, changes: [] };
}

/** The caller holds the lock from `lockAlertRules`. */
export async function saveTrafficWatch<Change>(db: Session, { minute, changes }: TrafficWatch<Change>): Promise<void> {
  const row = { minute, changes: JSON.stringify(changes) };
  await db.models.trafficWatch.upsert({ where: { id: 1 }, create: { id: 1, ...row }, update: row });
}
