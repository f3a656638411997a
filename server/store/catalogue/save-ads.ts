// Call these within `Store.change`, so that open pages show the new names.
import type { AdLabels } from '@/lib/views/catalogue';
import type { Ad } from '@/lib/views/rows';
import { recordAudit } from '@/server/store/audit/record-audit';
import { type Session, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';
import { AD_FIELDS, isListed, LABEL_COLUMNS } from './find-ads';

const ADS = defineTable({ name: 'ads', columns: { code: 'key', name: 'text', advertiser: 'text', type: 'text' } });

/** Sets the given fields of each ad and keeps its others. */
export function saveAds(db: Session, ads: Ad[], fields: (keyof AdLabels)[]): Promise<void> {
  const rows = ads.map(({ adId, name, advertiser, adType }) => ({ code: adId, name, advertiser, type: adType }));
  return upsertRows(db, { ...ADS, set: fields.map((field) => LABEL_COLUMNS[field]) }, rows);
}

/** Sets all of an ad's fields, and audits those that change. With all null the ad leaves the catalogue; its row stays. */
export async function changeAd(db: Session, { adId, ...labels }: Ad, actor: string): Promise<void> {
  const [before] = await db.rows<Ad>(sql`SELECT ${AD_FIELDS} FROM ads WHERE code = ${adId}`);
  const fields = (Object.keys(LABEL_COLUMNS) as (keyof AdLabels)[]).filter(
    (field) => (before?.[field] ?? null) !== labels[field],
  );
  const after = { adId, ...labels };
  if (before || isListed(after)) await saveAds(db, [after], fields);
  if (fields.length === 0) return;
  const details = Object.fromEntries(
    fields.map((field) => [field, { from: before?.[field] ?? null, to: labels[field] }]),
  );
  await recordAudit(db, [{ actor, action: isListed(after) ? 'ad_change' : 'ad_remove', subject: adId, details }]);
}

export async function importAds(db: Session, ads: Ad[], fields: (keyof AdLabels)[], actor: string): Promise<void> {
  await saveAds(db, ads, fields);
  await recordAudit(db, [
    { actor, action: 'ads_import', subject: '', details: { ads: ads.length, fields: fields.join(', ') } },
  ]);
}
