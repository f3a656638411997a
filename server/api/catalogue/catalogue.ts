import { z } from 'zod';
import { notesFields } from '@/lib/i18n/define-messages';
import { adsMessages } from '@/lib/messages/ads';
import {
  type CatalogueAd,
  catalogueAdSchema,
  type CatalogueImport,
  catalogueImportSchema,
} from '@/lib/schemas/catalogue';
import { isListed } from '@/lib/views/catalogue';
import { adIdSchema, checkLandingUrl, labelsSchema } from '@/server/catalogue/ad-schema';
import { optionalText } from '@/server/dashboard/params';
import { compareAds, notesOnAds } from '@/server/catalogue/compare-ads';
import { Refusal } from '@/server/errors';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { readBody } from '@/server/http/body';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag } from '@/server/settings/fields';
import { findAd, listAds } from '@/server/store/catalogue/find-ads';
import { changeAd, importAds } from '@/server/store/catalogue/save-ads';
import type { Store } from '@/server/store/store';
import { titleOf } from '@/server/api/dashboard/fields';

const MAX_FILE_BYTES = 16 * 1024 * 1024;

const params = z.object({ adId: adIdSchema });
const columns = catalogueAdSchema.keyof().options.map((key) => ({
  key,
  title:
    key === 'landingUrl'
      ? { en: adsMessages.en.landingUrl, zh: adsMessages.zh.landingUrl }
      : titleOf(key === 'name' ? 'adName' : key),
}));

function alreadyListed({ adId, name, advertiser, adType, landingUrl }: CatalogueAd): Refusal {
  const labels = [name, advertiser, adType, landingUrl].filter((label) => label !== null).join(', ');
  const message = {
    en: `The catalogue already lists the ad ${adId} (${labels}). Edit that one, or choose another id.`,
    zh: `目录中已有广告 ${adId}（${labels}）。请编辑该广告，或换一个 ID。`,
  };
  return new Refusal('ad_exists', message, 409);
}

export function catalogueEndpoints(store: Store): Endpoint[] {
  return [
    endpoint({
      method: 'GET',
      path: '/api/v1/ads',
      access: 'reports',
      summary: 'Every ad that was clicked or listed in the catalogue',
      query: z.object({
        search: optionalText.describe('Part of an id, a name, an advertiser or a type.'),
        listed: flag.optional().describe('Only ads that the catalogue lists, or only those that it does not.'),
        ...tableParams,
      }),
      returns: pageSchema(catalogueAdSchema),
      handle: ({ query }) =>
        answerTable<CatalogueAd>(query, {
          name: 'ads',
          columns,
          async page(cursor, limit) {
            const after = decodeCursor(cursor, z.string());
            const ads = await store.read((db) => listAds(db, { ...query, after, limit: limit + 1 }));
            return pageOf(ads, limit, (ad) => ad.adId);
          },
        }),
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/ads',
      access: 'catalogue',
      summary: 'Import a table of ads into the catalogue, all or nothing',
      query: z.object({ dryRun: flag.optional().describe('Only says what the table would change.') }),
      consumes: ['text/csv', 'application/octet-stream'],
      returns: catalogueImportSchema,
      async handle({ query, request, caller }): Promise<CatalogueImport> {
        const file = await readBody(request, MAX_FILE_BYTES);
        const table = await (await import('@/server/catalogue/import-ads')).readAdTable(file);
        const preview = await store.read((db) => compareAds(db, table));
        const notes = notesOnAds(table, preview);
        const said = notes.length > 0 ? notesFields(notes) : {};
        if (query.dryRun) return { imported: 0, ...said, preview };
        await store.change((db) => importAds(db, table.ads, table.fields, caller.name!));
        return { imported: table.ads.length, ...said };
      },
    }),
    endpoint({
      method: 'PUT',
      path: '/api/v1/ads/:adId',
      access: 'catalogue',
      summary: "Set an ad's name, advertiser, type and landing page",
      params,
      query: z.object({ onlyNew: flag.optional().describe('Refuses an ad that the catalogue lists already.') }),
      body: labelsSchema,
      returns: catalogueAdSchema,
      async handle({ params, query, body, caller }): Promise<CatalogueAd> {
        const ad = { ...params, ...body };
        const urlFault = ad.landingUrl && checkLandingUrl(ad.landingUrl);
        if (urlFault) throw new Refusal('bad_request', urlFault);
        return store.change(async (db) => {
          const before = query.onlyNew && (await findAd(db, ad.adId));
          if (before && isListed(before)) throw alreadyListed(before);
          return changeAd(db, ad, caller.name!);
        });
      },
    }),
    endpoint({
      method: 'DELETE',
      path: '/api/v1/ads/:adId',
      access: 'catalogue',
      summary: 'Take an ad out of the catalogue; its clicks stay',
      params,
      async handle({ params, caller }) {
        const unlisted = { ...params, name: null, advertiser: null, adType: null, landingUrl: null };
        await store.change((db) => changeAd(db, unlisted, caller.name!));
      },
    }),
  ];
}
