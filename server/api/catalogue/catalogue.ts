import { z } from 'zod';
import { adSchema, type CatalogueImport, catalogueImportSchema } from '@/lib/schemas/catalogue';
import type { Ad } from '@/lib/views/rows';
import { adIdSchema, labelsSchema } from '@/server/catalogue/ad-schema';
import { optionalText } from '@/server/dashboard/params';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { readBody } from '@/server/http/body';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag } from '@/server/settings/fields';
import { notesOnIds } from '@/server/sources/files/list-ids';
import { listAds } from '@/server/store/catalogue/find-ads';
import { changeAd, importAds } from '@/server/store/catalogue/save-ads';
import type { Store } from '@/server/store/store';
import { titleOf } from '@/server/api/dashboard/fields';

const MAX_FILE_BYTES = 16 * 1024 * 1024;

const params = z.object({ adId: adIdSchema });
const columns = adSchema.keyof().options.map((key) => ({ key, title: titleOf(key === 'name' ? 'adName' : key) }));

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
      consumes: ['text/csv', 'application/octet-stream'],
      returns: catalogueImportSchema,
      async handle({ request, caller }): Promise<CatalogueImport> {
        const file = await readBody(request, MAX_FILE_BYTES);
        const table = await (await import('@/server/catalogue/import-ads')).readAdTable(file);
        await store.change((db) => importAds(db, table.ads, table.fields, caller.name!));
        return { imported: table.ads.length, ...notesOnIds(table.ads.map(({ adId }) => adId)) };
      },
    }),
    endpoint({
      method: 'PUT',
      path: '/api/v1/ads/:adId',
      access: 'admin',
      summary: "Set an ad's name, advertiser and type",
      params,
      body: labelsSchema,
      returns: adSchema,
      async handle({ params, body, caller }): Promise<Ad> {
        const ad = { ...params, ...body };
        await store.change((db) => changeAd(db, ad, caller.name!));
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
