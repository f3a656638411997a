// Conversions come in, and are taken out again when their import is undone. Their clicks are found later, by a job.
import { createHash } from 'node:crypto';
import type { Conversion } from '@/lib/conversions';
import { getLastEventId } from '@/server/store/blacklist/history';
import { getLogEnd } from '@/server/store/click-log/rows';
import { lockAttribution, saveProgress } from '@/server/store/conversions/progress';
import {
  deleteConversions,
  findConversions,
  findConversionsBy,
  hasConversions,
  saveConversions,
  type StoredConversion,
} from '@/server/store/conversions/rows';
import { adjustSums } from '@/server/store/conversions/sums';
import { type Session, sql } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { lookupHashOf } from './lookup-keys';
import { decideStates } from './orders';

const STEP_ROWS = 10_000;

const hashOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 22);

export const keyOfOrder = (orderId: string): string => hashOf('order', orderId);

function keysOf({ orderId, clickId, user, time, ad, advertiser }: Conversion): { orderKey: string; matchKey: string } {
  if (orderId === null) return { orderKey: clickId === null ? hashOf(user, time, ad) : hashOf(clickId), matchKey: '' };
  const matchKey = clickId === null ? hashOf(orderId, user, ad, advertiser) : hashOf(orderId, clickId);
  return { orderKey: keyOfOrder(orderId), matchKey };
}

/**
 * Call in a write transaction, before the control row is locked. `source` is `http`, `kafka` or an import's id. One that is
 * accepted may still prove to be a duplicate, once its click says whose order it is.
 */
export async function storeConversions(
  db: Session,
  store: Pick<Store, 'calendar' | 'attributionDays'>,
  conversions: readonly Conversion[],
  source: string,
): Promise<{ accepted: number; duplicates: number }> {
  if (conversions.length === 0) return { accepted: 0, duplicates: 0 };
  let { nextId } = await lockAttribution(db);
  // The first conversions search the whole log anyway, so what has happened so far need not be followed.
  if (!(await hasConversions(db)))
    await saveProgress(db, { nextEntry: await getLogEnd(db), lastBlock: await getLastEventId(db) });
  const common = { source, receivedAt: Date.now(), windowDays: store.attributionDays };
  let accepted = 0;
  for (let start = 0; start < conversions.length; start += STEP_ROWS) {
    const firstId = nextId;
    const received = conversions.slice(start, start + STEP_ROWS).map((one) => toStored(nextId++, one, common));
    const earlier = await findConversionsBy(
      db,
      'orderKey',
      received.map(({ orderKey }) => orderKey),
    );
    const decided = await decideStates(db, store.calendar, [...earlier, ...withoutRepeats(earlier, received)]);
    const added = decided.filter(({ id }) => id >= firstId).sort((a, b) => a.id - b.id);
    await saveConversions(db, added);
    accepted += added.filter(({ state }) => state !== 'duplicate').length;
  }
  await saveProgress(db, { nextId });
  return { accepted, duplicates: conversions.length - accepted };
}

function toStored(
  id: number,
  conversion: Conversion,
  common: Pick<StoredConversion, 'source' | 'receivedAt' | 'windowDays'>,
): StoredConversion {
  const { time, orderId, clickId, user, ad, advertiser, value } = conversion;
  return {
    ...{ id, time, orderId, clickId, user, ad, advertiser, value: value === null ? null : Number(value) },
    ...common,
    ...keysOf(conversion),
    lookupHash: lookupHashOf({ clickId, user, click: null }),
    ...{ withdrawn: false, searchedIn: 0, state: 'unattributed', reason: 'pending', click: null },
  };
}

/** A repeat is kept only if it could ever count, which it does when the import of the earlier one is undone. */
function withoutRepeats(earlier: StoredConversion[], received: StoredConversion[]): StoredConversion[] {
  const keyOf = ({ orderKey, matchKey }: StoredConversion): string => orderKey + matchKey;
  const lasting = earlier.filter(({ source }) => source === received[0]!.source || !source.startsWith('file:'));
  const seen = new Set(lasting.map(keyOf));
  return received.filter((conversion) => !seen.has(keyOf(conversion)) && seen.add(keyOf(conversion)));
}

/**
 * Takes out up to `limit` of an import's conversions, and resolves to how many. The next round of attribution lets a
 * duplicate from elsewhere count in their place. Call before the control row is locked.
 */
export async function removeConversions(db: Session, source: string, limit: number): Promise<number> {
  if (!(await hasConversions(db))) return 0;
  await lockAttribution(db);
  const removed = await findConversions(db, sql`c.source = ${source} ORDER BY c.id DESC LIMIT ${limit}`);
  await deleteConversions(db, removed);
  await adjustSums(db, removed, []);
  const others = await findConversionsBy(
    db,
    'orderKey',
    removed.map(({ orderKey }) => orderKey),
  );
  await saveConversions(
    db,
    others.map((conversion) => ({ ...conversion, searchedIn: 0 })),
  );
  return removed.length;
}
