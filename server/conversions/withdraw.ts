// A withdrawn order, such as one that was refunded, leaves the reports and the bill. It stays stored, so it cannot count again.
import { Refusal } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { recordAudit } from '@/server/store/audit/record-audit';
import { AdOwners } from '@/server/store/conversions/advertisers';
import { lockAttribution } from '@/server/store/conversions/progress';
import { findConversionsBy, type StoredConversion } from '@/server/store/conversions/rows';
import type { Session } from '@/server/store/session';
import { attributeAll, notePagesChanged } from './attribution';
import { hasOwnClick, saveChanged } from '@/server/store/conversions/orders';
import { keyOfOrder } from '@/server/store/conversions/receive';

/** The last two choose among the conversions that have the order id. */
export interface Withdrawal {
  orderId: string;
  advertiser?: string;
  id?: number;
}

export async function withdrawConversion(runtime: Runtime, request: Withdrawal, actor: string | null): Promise<void> {
  const { store } = runtime;
  const { orderId } = request;
  const findAll = (db: Session): Promise<StoredConversion[]> =>
    findConversionsBy(db, 'orderKey', [keyOfOrder(orderId)]);
  const known = await store.read(findAll);
  if (known.length === 0) throw notFound(request);
  // Only its click may say whose order it is.
  const needsOwners = known.length > 1 || request.advertiser !== undefined;
  if (needsOwners && known.some(({ searchedIn }) => searchedIn === 0)) await attributeAll(runtime);

  await store.write(async (db) => {
    const startedAt = performance.now();
    await lockAttribution(db);
    const all = await findAll(db);
    const owners = await AdOwners.of(db, store.calendar, all);
    const advertisersOf = (one: StoredConversion): (string | null)[] => owners.namedBy(one, hasOwnClick(one));
    const chosen = all
      .filter(({ state, id }) => state !== 'duplicate' && id === (request.id ?? id))
      .filter((one) => request.advertiser === undefined || advertisersOf(one).includes(request.advertiser));
    if (chosen.length === 0) throw notFound(request);
    if (chosen.length > 1) throw ambiguous(orderId, chosen.length);
    const [target] = chosen as [StoredConversion];
    if (target.withdrawn) return;
    await saveChanged(db, store.calendar, all, (one) => (one === target ? { ...one, withdrawn: true } : one));
    await notePagesChanged(db, startedAt);
    const details = { advertiser: advertisersOf(target)[0] ?? null };
    await recordAudit(db, [{ actor, action: 'conversion_withdraw', subject: orderId, details }]);
  });
  store.events.emit('commit');
}

function notFound({ orderId, advertiser, id }: Withdrawal): Refusal {
  const [order, owner] = [JSON.stringify(orderId), advertiser && JSON.stringify(advertiser)];
  const sentence = {
    en: `No conversion${owner ? ` of ${owner}` : ''} has the order id ${order}${id ? ` and the id ${id}` : ''}.`,
    zh: `${owner ? `广告主 ${owner} ` : ''}没有订单号为 ${order}${id ? `、编号为 ${id}` : ''} 的转化。`,
  };
  return new Refusal('not_found', sentence, 404);
}

function ambiguous(orderId: string, conversions: number): Refusal {
  const order = JSON.stringify(orderId);
  const sentence = {
    en: `${conversions} conversions have the order id ${order}, and none was withdrawn. Add "advertiser", or the "id" of the one that you mean.`,
    zh: `有 ${conversions} 条转化的订单号是 ${order}，因此没有撤回任何一条。请加上 advertiser，或要撤回的那一条的 id。`,
  };
  return new Refusal('ambiguous_order', sentence, 409);
}
