// Cases as the API and the page give them.
import type { CaseState } from '@/lib/cases';
import { formatDay } from '@/lib/days';
import type { CaseDetails, ScanStatus, SuspectCase } from '@/lib/schemas/suspects';
import { findSubjects } from '@/server/store/dashboard/subjects';
import { listLeased } from '@/server/store/jobs/leases';
import { type Session, sql } from '@/server/store/session';
import { loadTerms } from '@/server/store/terms/terms';
import { readCaseClicks } from './case-clicks';
import { compareConversions } from './case-conversions';
import { findCases, getCase, type StoredCase } from './cases';
import { getScanState, SCAN_JOB } from './scans';

const SHOWN = { members: 60, points: 4000 };

/** The most clicks at stake first. `after` is the stake and the id of the last case before. */
export async function listCases(
  db: Session,
  state: CaseState,
  after: [number, number] | undefined,
  limit: number,
): Promise<SuspectCase[]> {
  const later = after ? sql`(at_stake < ${after[0]} OR (at_stake = ${after[0]} AND id > ${after[1]}))` : sql`TRUE`;
  return describe(
    db,
    await findCases(db, sql`state = ${state} AND ${later} ORDER BY at_stake DESC, id LIMIT ${limit}`),
  );
}

export async function describeCaseInFull(db: Session, id: number): Promise<CaseDetails> {
  const stored = await getCase(db, id);
  const [found] = await describe(db, [stored]);
  const members = await db.rows<CaseDetails['members'][number]>(sql`
    SELECT user_id AS userId, clicks FROM suspect_members
    WHERE case_id = ${id} AND member_index < ${SHOWN.members} ORDER BY member_index`);
  const { entry, time, member } = await readCaseClicks(db, id);
  const points: CaseDetails['points'] = [];
  for (let at = time.length - 1; at >= 0 && points.length < SHOWN.points; at--) {
    if (member[at]! < SHOWN.members) points.push([time[at]!, member[at]!]);
  }
  const [{ currency }, conversions] = [await loadTerms(db), await compareConversions(db, stored, entry)];
  return { ...found!, currency, members, points: points.reverse(), conversions };
}

async function describe(db: Session, cases: StoredCase[]): Promise<SuspectCase[]> {
  const adsOf = ({ ads }: StoredCase): number[] => JSON.parse(ads) as number[];
  const subjects = await findSubjects(db, 'ad', [...new Set(cases.flatMap(adsOf))]);
  return cases.map((stored) => {
    const { id, state, revision, users, atStake, decidedAt, decidedBy, note, correctionId } = stored;
    const facts = JSON.parse(stored.facts) as SuspectCase['facts'];
    return {
      ...{ id, signal: facts.signal, state, revision, facts, users, atStake },
      ads: adsOf(stored).map((ad) => ({ adId: subjects.get(ad)!.key, name: subjects.get(ad)!.ad!.name })),
      from: formatDay(stored.firstDay),
      to: formatDay(stored.lastDay),
      foundAt: new Date(stored.foundAt).toISOString(),
      decidedAt: decidedAt === null ? null : new Date(decidedAt).toISOString(),
      ...{ decidedBy, note, correctionId },
    };
  });
}

export async function getScanStatus(db: Session): Promise<ScanStatus> {
  const { requestedAt, lastScan, problem } = await getScanState(db);
  const last = JSON.parse(lastScan ?? 'null') as ScanStatus['last'];
  return { isRunning: requestedAt !== null || (await listLeased(db, SCAN_JOB)).length > 0, last, problem };
}
