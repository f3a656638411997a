// Brings the stored cases up to date with a scan, so that a case keeps its number and what an admin decided about it.
import { createHash } from 'node:crypto';
import type { Calendar } from '@/lib/calendar';
import { groupItems } from '@/lib/group-items';
import type { FoundCase } from '@/lib/signals';
import { raiseAlert } from '@/server/store/alerts/alerts';
import { getAlertRules } from '@/server/store/alerts/rules';
import { findBlockedNow } from '@/server/store/blacklist/blocks';
import { join, type Session, sql } from '@/server/store/session';
import { readCaseClicks, replaceCaseClicks } from '@/server/store/suspects/case-clicks';
import { findCases, type StoredCase, updateCase } from '@/server/store/suspects/cases';
import { reopenCase } from '@/server/store/suspects/decisions';
import { countSharedMembers, replaceMembers } from '@/server/store/suspects/members';

/** The largest are stored. The command prints them all. */
const MAX_CASES = 500;
const NAMED_ADS = 5;
/** Evidence is new when it has this many clicks that the admin did not see, and this share of those that they did. */
const NEW_EVIDENCE = { clicks: 5, share: 0.25 };

/** Runs work in a write transaction that holds the scan's lock. */
type Write = <T>(work: (db: Session) => Promise<T>) => Promise<T>;

/** `cases` come largest first. Each is stored in a transaction of its own, so that batches never wait long. */
export async function storeCases(calendar: Calendar, cases: FoundCase[], write: Write): Promise<void> {
  const current: number[] = [];
  for (const found of cases) {
    if (current.length === MAX_CASES) break;
    const id = await write((db) => storeCase(db, calendar, found, current));
    if (id !== undefined) current.push(id);
  }
  await write(async (db) => {
    await db.models.suspectCase.updateMany({
      where: { state: 'open', id: { notIn: current } },
      data: { state: 'gone' },
    });
    await alertForLargeCases(db);
  });
}

/** Resolves to the id of the open case that now has this evidence, if there is one. */
async function storeCase(
  db: Session,
  calendar: Calendar,
  found: FoundCase,
  taken: number[],
): Promise<number | undefined> {
  // A blocked user's clicks are already owed as a credit, so there is nothing left to decide.
  if ((await findBlockedNow(db, found.userIds)).length === found.userIds.length) return undefined;
  const earlier = (await findSameCases(db, found)).filter(({ id }) => !taken.includes(id));
  for (const decided of earlier.filter(({ state }) => state === 'dismissed' || state === 'voided')) {
    if (!(await hasNewEvidence(db, decided, found))) return undefined;
  }
  const stored = earlier.find(({ state }) => state !== 'voided');
  if (stored?.state === 'dismissed') await reopenCase(db, stored, { actor: null });

  const evidence = { ...summarise(calendar, found), state: 'open' };
  const now = Date.now();
  if (stored?.digest === evidence.digest) {
    await updateCase(db, stored.id, { state: 'open' });
    return stored.id;
  }
  if (stored) await updateCase(db, stored.id, { ...evidence, revision: { increment: 1 }, updatedAt: now });
  const { id } =
    stored ??
    (await db.models.suspectCase.create({ data: { ...evidence, revision: 1, foundAt: now, updatedAt: now } }));
  await replaceEvidence(db, id, found);
  return id;
}

/** The cases of the same kind that share more than half of the smaller group's users, newest first. */
async function findSameCases(db: Session, { signal, userIds }: FoundCase): Promise<StoredCase[]> {
  const shared = await countSharedMembers(db, userIds);
  if (shared.size === 0) return [];
  const kindOf = (name: string): string => (name === 'hijacked' ? 'ring' : name);
  const cases = await findCases(db, sql`id IN (${join([...shared.keys()])}) ORDER BY id DESC`);
  return cases.filter(
    ({ id, signalName, users }) =>
      kindOf(signalName) === kindOf(signal) && shared.get(id)! * 2 > Math.min(users, userIds.length),
  );
}

async function hasNewEvidence(db: Session, { id }: StoredCase, { clicks }: FoundCase): Promise<boolean> {
  const seen = new Set((await readCaseClicks(db, id)).entry);
  const unseen = clicks.entries.filter((entry) => !seen.has(entry)).length;
  return unseen >= Math.max(NEW_EVIDENCE.clicks, NEW_EVIDENCE.share * seen.size);
}

type Summary = Pick<StoredCase, 'digest' | 'facts' | 'ads' | 'users' | 'atStake' | 'firstDay' | 'lastDay'> &
  Pick<FoundCase, 'signal'>;

function summarise(calendar: Calendar, { signal, facts, userIds, clicks }: FoundCase): Summary {
  const ads = [...groupItems(clicks.ads, (ad) => ad)].sort(([, a], [, b]) => b.length - a.length).map(([ad]) => ad);
  return {
    signal,
    digest: createHash('sha256').update(new Float64Array(clicks.entries)).digest('hex'),
    facts: JSON.stringify(facts),
    ads: JSON.stringify(ads.slice(0, NAMED_ADS)),
    users: userIds.length,
    atStake: clicks.entries.length,
    firstDay: calendar.dayOf(clicks.times[0]!),
    lastDay: calendar.dayOf(clicks.times.at(-1)!),
  };
}

/** Members are numbered from the one with the most clicks. */
async function replaceEvidence(db: Session, id: number, { userIds, clicks }: FoundCase): Promise<void> {
  const ranked = [...groupItems(clicks.members, (member) => member)].sort(([, a], [, b]) => b.length - a.length);
  const rankOf = new Map(ranked.map(([member], rank) => [member, rank]));
  await replaceMembers(
    db,
    id,
    ranked.map(([member, { length }]) => ({ userId: userIds[member]!, clicks: length })),
  );
  await replaceCaseClicks(db, id, {
    entry: new Float64Array(clicks.entries),
    time: new Float64Array(clicks.times),
    member: Float64Array.from(clicks.members, (member) => rankOf.get(member)!),
  });
}

async function alertForLargeCases(db: Session): Promise<void> {
  const { enabled, minClicks } = (await getAlertRules(db)).rules.suspectCase;
  const condition = sql`state = 'open' AND alerted_at IS NULL AND at_stake >= ${minClicks} ORDER BY at_stake DESC, id`;
  const [largest, ...others] = enabled ? await findCases(db, condition) : [];
  if (!largest) return;
  const { id: caseId, signalName: signal, users, atStake: clicks } = largest;
  const now = Date.now();
  await raiseAlert(db, { kind: 'suspect_case', caseId, signal, users, clicks, otherCases: others.length }, now);
  await db.models.suspectCase.updateMany({
    where: { id: { in: [caseId, ...others.map(({ id }) => id)] } },
    data: { alertedAt: now },
  });
}
