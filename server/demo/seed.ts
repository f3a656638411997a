import { movePositions } from '@/server/store/batch/positions';
import { blockUsers } from '@/server/store/blacklist/change-blocks';
import { saveAds } from '@/server/store/catalogue/save-ads';
import type { Store } from '@/server/store/store';
import { DEMO_ADS } from './catalogue';
import { botUsers } from './script';

const SEEDED = 'demo:seeded';

/** Names the ads and blocks the known bots. Only once, so that a restart undoes nothing that a visitor changed. */
export async function seedDemo(store: Store): Promise<void> {
  await store.change(async (db) => {
    const stale = await movePositions(db, [{ source: SEEDED, from: null, to: { offset: 1, proof: '' } }]);
    if (stale.length > 0) return;
    await saveAds(db, DEMO_ADS, ['name', 'advertiser', 'adType']);
    const note = 'Clicks around the clock at a steady pace.';
    await blockUsers(
      db,
      botUsers().map((userId) => ({ userId, reason: 'manual', note })),
      'demo',
    );
  });
}
