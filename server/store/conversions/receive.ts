// Conversions come in, and are taken out again when their import is undone. Their clicks are found later, by a job.
import { createHash } from 'node:crypto';
import type { Calendar } from '@/lib/calendar';
import type { Conversion } from '@/lib/conversions';
import { groupItems } from '@/lib/group-items';
import { getLastEventId } from '@/server/store/blacklist/history';
import { getLogEnd, getLogStart } from '@/server/store/click-log/rows';
import { lockAttribution, saveProgress } from './progress';
import {
  deleteConversions,
  findConversionsBy,
  type FoundClick,
  hasConversions,
  listOfSource,
  saveConversions,
  type StoredConversion,
} from './rows';
import { adjustSums } from './sums';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { lookupHashOf } from './lookup-keys';
import { decideStates } from './orders';
import { ClickSearch, SearchMemory } from './search';

const STEP_ROWS = 10_000;
/** Counting waits while a batch looks for clicks, so it does that only in a log that is read in a fraction of a second. */
const MAX_CLICKS_SEARCHED = 500_000;
const WAITING = { searchedIn: 0, state: 'unattributed', reason: 'pending', click: null } as const;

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
    const all = [...earlier, ...withoutRepeats(earlier, received)];
    const clicks = await findContestedClicks(db, store.calendar, all);
    const decided = await decideStates(
      db,
      store.calendar,
      all.map((one) => (clicks.has(one.id) ? { ...one, click: clicks.get(one.id)! } : one)),
    );
    const added = decided
      .filter(({ id }) => id >= firstId)
      .sort((a, b) => a.id - b.id)
      .map((one) => ({ ...one, ...WAITING, ...(one.state === 'duplicate' && { state: one.state, reason: null }) }));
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
    ...WAITING,
    withdrawn: false,
  };
}

/** When conversions share an order id, their clicks say whose orders they are, and so which are duplicates. */
async function findContestedClicks(
  db: Session,
  calendar: Calendar,
  conversions: StoredConversion[],
): Promise<Map<number, FoundClick | null>> {
  const contested = [...groupItems(conversions, ({ orderKey }) => orderKey).values()]
    .filter((group) => group.some(({ matchKey }) => matchKey !== group[0]!.matchKey))
    .flat()
    .filter(({ state, advertiser, clickId }) => state !== 'attributed' && (clickId !== null || advertiser === null));
  if (contested.length === 0 || (await getLogEnd(db)) - (await getLogStart(db)) > MAX_CLICKS_SEARCHED) return new Map();
  const search = await ClickSearch.start(db, calendar, new SearchMemory(), contested);
  await search.searchLog((work) => work(db));
  return search.results();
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
  const removed = await listOfSource(db, source, limit);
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
