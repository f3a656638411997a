import type { CatalogueAd } from '@/lib/schemas/catalogue';

export const MAX_LABEL_LENGTH = 255;
export const MAX_URL_LENGTH = 2000;

/** What an admin says about an ad. Null or empty clears a field. */
export type AdLabels = Omit<CatalogueAd, 'adId'>;

/** An ad that was only clicked has a row too, with no labels. */
export function isListed({ name, advertiser, adType, landingUrl }: AdLabels): boolean {
  return (name ?? advertiser ?? adType ?? landingUrl) !== null;
}
