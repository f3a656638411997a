// A correction's selection is the only place where the tables of corrections name a user or an IP.
import { FORGOTTEN_IP } from '@/lib/corrections';
import { IpList } from '@/lib/rules/ip-list';
import { AppError } from '@/server/errors';
import {
  findCorrections,
  listUnfinished,
  type StoredCorrection,
  updateCorrection,
} from '@/server/store/corrections/corrections';
import { type Session, sql } from '@/server/store/session';

const NAMES_AN_IP = sql`INSTR(selection, '"ip":') > 0`;

/** A correction that waits names the user by the old id, and one that runs has read it. */
export async function requireNoCorrection(db: Session): Promise<void> {
  const [unfinished] = await listUnfinished(db);
  if (!unfinished) return;
  const message =
    `Correction ${unfinished.id} has not ended. Nothing was erased. ` +
    'Wait for it or run "adpulse correct resume", and then run this again.';
  throw new AppError('correction_unfinished', message, 409);
}

/** Erases these addresses. A range names nobody, so it stays. */
export async function eraseIpsInSelections(db: Session, ips: Set<string>): Promise<void> {
  if (ips.size === 0) return;
  for (const correction of await findCorrections(db, NAMES_AN_IP)) {
    const { ip } = correction.selection;
    if (!isOneAddress(ip)) continue;
    const selected = new IpList([ip]);
    if ([...ips].some((one) => selected.has(one))) await change(db, correction, { ip: FORGOTTEN_IP });
  }
}

/** An address that stands beside the user's id is erased even if the log no longer has their clicks. */
export async function renameInSelections(db: Session, user: string, newId: string): Promise<void> {
  for (const correction of await findCorrections(db, sql`INSTR(selection, ${JSON.stringify(user)}) > 0`)) {
    const { userIds, ip } = correction.selection;
    if (!userIds?.includes(user)) continue;
    await change(db, correction, {
      userIds: userIds.map((named) => (named === user ? newId : named)),
      ip: isOneAddress(ip) ? FORGOTTEN_IP : ip,
    });
  }
}

function isOneAddress(ip: string | undefined): ip is string {
  return ip !== undefined && ip !== FORGOTTEN_IP && /^[^/]+$|^[^:]+\/32$|\/128$/.test(ip);
}

function change(
  db: Session,
  { id, selection }: StoredCorrection,
  fields: StoredCorrection['selection'],
): Promise<void> {
  return updateCorrection(db, id, { selection: JSON.stringify({ ...selection, ...fields }) });
}
