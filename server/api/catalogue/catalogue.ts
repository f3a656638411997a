import { z } from 'zod';
import { notesFields } from '@/lib/i18n/define-messages';
import { adSchema, type CatalogueImport, catalogueImportSchema } from '@/lib/schemas/catalogue';
import type { Ad } from '@/lib/views/rows';
import { adIdSchema, labelsSchema } from '@/server/catalogue/ad-schema';
import { optionalText } from '@/server/dashboard/params';
import { compareAds, notesOnAds } from '@/server/catalogue/compare-ads';
import { Refusal } from '@/server/errors';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { readBody } from '@/server/http/body';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag } from '@/server/settings/fields';
import { findAd, isListed, listAds } from '@/server/store/catalogue/find-ads';
import { changeAd, importAds } from '@/server/store/catalogue/save-ads';
import type { Store } from '@/server/store/store';
import { titleOf } from '@/server/api/dashboard/fields';

const MAX_FILE_BYTES = 16 * 1024 * 1024;

const params = z.object({ adId: adIdSchema });
const columns = adSchema.keyof().options.map((key) => ({ key, title: titleOf(key === 'name' ? 'adName' : key) }));

function alreadyListed({ adId, name, advertiser, adType }: Ad): Refusal {
  const labels = [name, advertiser, adType].filter((label) => label !== null).join(', ');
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
      access: 'viewer',
      summary: 'Every ad that was clicked or listed in the catalogue',
      query: z.object({
        search: optionalText.describe('Part of an id, a name, an advertiser or a type.'),
        listed: flag.optional().describe('Only ads that the catalogue lists, or only those that it does not.'),
        ...tableParams,
      }),
      returns: pageSchema(adSchema),
      handle: ({ query }) =>
        answerTable<Ad>(query, {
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
      access: 'admin',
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
      access: 'admin',
      summary: "Set an ad's name, advertiser and type",
      params,
      query: z.object({ onlyNew: flag.optional().describe('Refuses an ad that the catalogue lists already.') }),
      body: labelsSchema,
      returns: adSchema,
      async handle({ params, query, body, caller }): Promise<Ad> {
        const ad = { ...params, ...body };
        await store.change(async (db) => {
          const before = query.onlyNew && (await findAd(db, ad.adId));
          if (before && isListed(before)) throw alreadyListed(before);
          await changeAd(db, ad, caller.name!);
        });
        return ad;
      },
    }),
    endpoint({
      method: 'DELETE',
      path: '/api/v1/ads/:adId',
      access: 'admin',
      summary: 'Take an ad out of the catalogue; its clicks stay',
      params,
      handle: ({ params, caller }) =>
        store.change((db) => changeAd(db, { ...params, name: null, advertiser: null, adType: null }, caller.name!)),
    }),
  ];
}
