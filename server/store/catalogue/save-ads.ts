// Call these within `Store.change`, so that open pages show the new names.
import type { AdLabels } from '@/lib/views/catalogue';
import type { Ad } from '@/lib/views/rows';
import { upsert } from '@/server/store/bulk';
import { type Session, sql } from '@/server/store/session';

const COLUMNS: Record<keyof AdLabels, string> = { name: 'name', advertiser: 'advertiser', adType: 'type' };

/** Sets the given fields of each ad and keeps its others. */
export function saveAds(db: Session, ads: Ad[], fields: (keyof AdLabels)[]): Promise<void> {
  return upsert(
    db,
    {
      name: 'ads',
      columns: { code: 'key', name: 'text', advertiser: 'text', type: 'text' },
      set: fields.map((field) => COLUMNS[field]),
    },
    ads.map(({ adId, name, advertiser, adType }) => [adId, name, advertiser, adType]),
  );
}

/** The row stays, since counts and batches in progress refer to it. */
export async function unlistAd(db: Session, adId: string): Promise<void> {
  await db.run(sql`UPDATE ads SET name = NULL, advertiser = NULL, type = NULL WHERE code = ${adId}`);
}
