// The one row that says whether a scan was asked for, and how the last one went.
import type { Days } from '@/lib/views/filter';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Prisma } from '@/server/store/generated/mysql/client';
import { raw, type Session, sql } from '@/server/store/session';
import { sumConversions } from './case-conversions';

export const SCAN_JOB = 'scan';

export interface ScanState {
  /** Set from a request for a scan until that scan has ended. */
  requestedAt: number | null;
  /** The end of the last scan, of the last failure, or of the last look that found the log unchanged. */
  checkedAt: number;
  /** No scan starts by itself before this. */
  restUntil: number;
  /** Of the log, at the last scan of the latest days. */
  fingerprint: string | null;
  /** JSON: the LastScan, which is the last one that succeeded. */
  lastScan: string | null;
  /** Why the last scan failed. */
  problem: string | null;
  /** How many times a user was forgotten. A scan that began before one of them may hold the user's id. */
  erasures: number;
}

const FIELDS = raw(`requested_at AS requestedAt, checked_at AS checkedAt, rest_until AS restUntil,
  fingerprint, last_scan AS lastScan, problem, erasures`);

const NEVER_SCANNED: ScanState = {
  requestedAt: null,
  checkedAt: 0,
  restUntil: 0,
  fingerprint: null,
  lastScan: null,
  problem: null,
  erasures: 0,
};

export async function getScanState(db: Session): Promise<ScanState> {
  return (await db.rows<ScanState>(sql`SELECT ${FIELDS} FROM suspect_scan WHERE id = 1`))[0] ?? NEVER_SCANNED;
}

/** Makes the row if it is missing, and holds it until the transaction ends. Every change of a case takes this lock. */
export async function lockScanState(db: Session): Promise<ScanState> {
  await db.run(sql`INSERT INTO suspect_scan (id) VALUES (1) ${raw(db.dialect.onConflict)} id = 1`);
  return (
    await db.rows<ScanState>(sql`SELECT ${FIELDS} FROM suspect_scan WHERE id = 1 ${raw(db.dialect.forUpdate)}`)
  )[0]!;
}

export async function updateScanState(db: Session, data: Prisma.SuspectScanUpdateInput): Promise<void> {
  await db.models.suspectScan.updateMany({ where: { id: 1 }, data });
}

/** Any server takes it up within seconds, or after the scan in progress. `actor` is null when no person asked. */
export async function requestScan(db: Session, actor: string | null): Promise<void> {
  await lockScanState(db);
  await updateScanState(db, { requestedAt: Date.now() });
  if (actor !== null) await recordAudit(db, [{ actor, action: 'scan_request', subject: '', details: {} }]);
}

/** From the earliest to the latest of the last `count` days that have clicks in the log, up to `today`. */
export async function findLatestLoggedDays(db: Session, count: number, today: number): Promise<Days | undefined> {
  const days = await db.rows<{ day: number }>(sql`
    SELECT DISTINCT day FROM click_log WHERE kind = 'clicks' AND day <= ${today} ORDER BY day DESC LIMIT ${raw(`${count}`)}`);
  return days.length > 0 ? { from: days.at(-1)!.day, to: days[0]!.day } : undefined;
}

/** A text that changes when a click of these days is added, corrected, deleted or converted, and not when rows are merged. */
export async function fingerprintOf(db: Session, { from, to }: Days): Promise<string> {
  const [row] = await db.rows<{ clicks: number | null; steps: number | null }>(sql`
    SELECT (SELECT SUM(entries) FROM click_log WHERE day BETWEEN ${from} AND ${to} AND kind = 'clicks') AS clicks,
      (SELECT SUM(steps) FROM corrected_days WHERE day BETWEEN ${from} AND ${to}) AS steps`);
  return [from, to, row!.clicks ?? 0, row!.steps ?? 0, await sumConversions(db, { from, to })].join(' ');
}
