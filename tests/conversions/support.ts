import { storeConversions } from '@/server/conversions/receive';

export function conversion(fields = {}) {
  const none = { clickId: null, user: null, orderId: null, ad: null, advertiser: null, value: null };
  return { time: Date.now(), ...none, ...fields };
}

/** Stores conversions as one batch, and resolves to how many were accepted and how many were duplicates. */
export function convert({ store }, conversions, source = 'http') {
  return store.write((db) => storeConversions(db, store, conversions.map(conversion), source));
}
