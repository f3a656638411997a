import { describe, expect, test } from 'vitest';
import { saveAds } from '@/server/store/catalogue/save-ads';
import { ENGINES, openRuntime, testEnv } from '../support/runtime';
import { convert } from './support';

describe.each(ENGINES)('on %s', (engine) => {
  test('an order counts once for each advertiser, and without an id once for each click or purchase', async () => {
    const runtime = await openRuntime(testEnv(engine));
    const ads = [{ adId: 'a1', name: null, advertiser: '甲', adType: null }];
    await runtime.store.change((db) => saveAds(db, ads, ['advertiser']));
    const time = Date.now();
    const first = [
      { orderId: 'o1', user: 'u1', advertiser: '甲', value: 10n ** 15n },
      { orderId: 'o1', user: 'u2', advertiser: '乙' },
      { clickId: 'c1' },
      { user: 'u1', time, ad: 'a1' },
      { user: 'u1', time: time + 1, ad: 'a1' },
    ];
    expect(await convert(runtime, first)).toEqual({ accepted: 5, duplicates: 0 });
    expect(await convert(runtime, first)).toEqual({ accepted: 0, duplicates: 5 });
    expect(await convert(runtime, [{ orderId: 'o1', user: 'u3', ad: 'a1' }])).toEqual({ accepted: 0, duplicates: 1 });
    expect(await convert(runtime, [{ clickId: 'c1', time: 5 }])).toEqual({ accepted: 0, duplicates: 1 });
  });
});
