import { describeConversions } from '@/server/conversions/list';
import { storeConversions } from '@/server/store/conversions/receive';
import { listConversions } from '@/server/store/conversions/rows';

export function conversion(fields = {}) {
  const none = { clickId: null, user: null, orderId: null, ad: null, advertiser: null, value: null };
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return { time: Date.now(), ...none, ...Object.fromEntries(given) };
}

/** Stores conversions as one batch, and resolves to how many were accepted and how many were duplicates. */
export function convert({ store }, conversions, source = 'http') {
  return store.write((db) => storeConversions(db, store, conversions.map(conversion), source));
}

/** The rows that an admin is given, but in the order of arrival. */
export function listAll({ store }, filter = {}) {
  return store.read(async (db) => {
    const stored = (await listConversions(db, filter, 100_000)).reverse();
    return describeConversions(db, store, stored, { seesMoney: true, seesUsers: true });
  });
}
