// Call these within `Store.change`, so that open pages show the new names.
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import { type AdLabels, isListed } from '@/lib/views/catalogue';
import type { Ad } from '@/lib/views/rows';
import { recordAudit } from '@/server/store/audit/record-audit';
import { noteCatalogueChanged } from '@/server/store/conversions/progress';
import type { Session } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';
import { findAd, LABEL_COLUMNS } from './find-ads';

const ADS = defineTable({
  name: 'ads',
  columns: { code: 'key', name: 'text', advertiser: 'text', type: 'text', landing_url: 'text' },
});

type GivenAd = Ad & Partial<CatalogueAd>;

/** Sets the given fields of each ad and keeps its others. */
export async function saveAds(db: Session, ads: GivenAd[], fields: (keyof AdLabels)[]): Promise<void> {
  const rows = ads.map(({ adId, name, advertiser, adType, landingUrl = null }) => ({
    code: adId,
    name,
    advertiser,
    type: adType,
    landing_url: landingUrl,
  }));
  await upsertRows(db, { ...ADS, set: fields.map((field) => LABEL_COLUMNS[field]) }, rows);
  if (fields.includes('advertiser')) await noteCatalogueChanged(db);
}

/**
 * Sets all of an ad's fields, and audits those that change. A landing page that is left out is kept. With all null the
 * ad leaves the catalogue; its row stays.
 */
export async function changeAd(db: Session, ad: GivenAd, actor: string): Promise<CatalogueAd> {
  const before = await findAd(db, ad.adId);
  const after = { ...ad, landingUrl: ad.landingUrl === undefined ? (before?.landingUrl ?? null) : ad.landingUrl };
  const fields = (Object.keys(LABEL_COLUMNS) as (keyof AdLabels)[]).filter(
    (field) => (before?.[field] ?? null) !== after[field],
  );
  if (fields.length === 0) return after;
  await saveAds(db, [after], fields);
  const details = Object.fromEntries(
    fields.map((field) => [field, { from: before?.[field] ?? null, to: after[field] }]),
  );
  await recordAudit(db, [{ actor, action: isListed(after) ? 'ad_change' : 'ad_remove', subject: ad.adId, details }]);
  return after;
}

export async function importAds(db: Session, ads: GivenAd[], fields: (keyof AdLabels)[], actor: string): Promise<void> {
  await saveAds(db, ads, fields);
  await recordAudit(db, [
    { actor, action: 'ads_import', subject: '', details: { ads: ads.length, fields: fields.join(', ') } },
  ]);
}
