import { expect } from 'vitest';

/** What scripts/dump-store.ts has stored since 1.2.0: a price, an order and a closed month. */
export async function expectBillingOf(release, get) {
  if (/^1\.[01]\./.test(release)) return;
  // Three billable clicks at 0.335.
  expect(await get('statements/2024-03/Tea%20shop')).toMatchObject({ number: 1, total: '1.01' });
  expect((await get('ads/007/terms')).rows).toMatchObject([{ from: '2024-03-01', price: '0.335' }]);
  expect((await get('conversions')).rows).toMatchObject([{ orderId: 'A-1', state: 'attributed', value: '12.30' }]);
}
