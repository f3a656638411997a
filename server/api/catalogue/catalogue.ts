import { z } from 'zod';
import { adsMessages } from '@/lib/messages/ads';
import {
  type Ad,
  type CatalogueAd,
  catalogueAdSchema,
  type CatalogueImport,
  catalogueImportSchema,
  type CatalogueRow,
  catalogueRowSchema,
  type VersionedAd,
  versionedAdSchema,
} from '@/lib/schemas/catalogue';
import { type Effects, effectsSchema, PRICE_FIELDS } from '@/lib/schemas/terms';
import { isListed } from '@/lib/views/catalogue';
import { adIdSchema, checkLandingUrl, labelsSchema } from '@/server/catalogue/ad-schema';
import { optionalText } from '@/server/dashboard/params';
import { compareAds, notesOnAds, notesOnMoves, notesOnTerms, previewOf } from '@/server/catalogue/compare-ads';
import { Refusal } from '@/server/errors';
import { decodeCursor, pageOf, pageSchema, tableParams } from '@/server/export/params';
import { answerTable } from '@/server/export/table-response';
import { readBody } from '@/server/http/body';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { flag } from '@/server/settings/fields';
import { findAd, findAds } from '@/server/store/catalogue/find-ads';
import { changeAd, importAds } from '@/server/store/catalogue/save-ads';
import { listAdsInScope } from '@/server/store/dashboard/own-data';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { checkCurrency, loadTerms } from '@/server/store/terms/terms';
import { NO_VALUES, writePrice } from '@/server/terms/history';
import { titleOf } from '@/server/dashboard/fields';
import { guardParams, previewOrSave, requireVersion, versionOf } from '@/server/api/terms/guard';
import { termsColumn } from '@/server/api/terms/terms';

const MAX_FILE_BYTES = 16 * 1024 * 1024;
const NO_LABELS = { name: null, advertiser: null, adType: null, landingUrl: null };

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
      forAdvertisers: true,
      summary: 'Every ad that was clicked or listed in the catalogue',
      query: z.object({
        search: optionalText.describe('Part of an id, a name, an advertiser or a type.'),
        listed: flag.optional().describe('Only ads that the catalogue lists, or only those that it does not.'),
        ...tableParams,
      }),
      returns: pageSchema(catalogueRowSchema),
      async handle({ query, scope }) {
        const hasPrices =
          scope.seesMoney && scope.advertiser === null && (await store.read((db) => checkCurrency(db, store.currency)));
        return answerTable<CatalogueRow>(query, {
          name: 'ads',
          columns: hasPrices ? [...columns, ...PRICE_FIELDS.map(termsColumn<CatalogueRow>)] : columns,
          page: (cursor, limit) =>
            store.read(async (db) => {
              const after = decodeCursor(cursor, z.string());
              const ads = await listAdsInScope(db, scope, store.calendar.dayOf(Date.now()), {
                ...query,
                after,
                limit: limit + 1,
              });
              return pageOf(hasPrices ? await withPrices(db, store, ads) : ads, limit, (ad) => ad.adId);
            }),
        });
      },
    }),
    endpoint({
      method: 'POST',
      path: '/api/v1/ads',
      access: 'catalogue',
      summary: 'Import a table of ads and their terms into the catalogue, all or nothing',
      query: z.object(guardParams),
      consumes: ['text/csv', 'application/octet-stream'],
      returns: catalogueImportSchema,
      async handle({ query: { dryRun, ifVersion }, request, caller }): Promise<CatalogueImport> {
        const file = await readBody(request, MAX_FILE_BYTES);
        const context = { currency: store.currency, today: store.calendar.dayOf(Date.now()) };
        const table = await (await import('@/server/catalogue/import-ads')).readAdTable(file, context);
        return previewOrSave(store, { dryRun, actor: caller.name! }, async (db, draft) => {
          const comparison = await compareAds(db, draft, table);
          requireVersion(ifVersion, comparison.changes);
          const preview = previewOf(comparison, table);
          return {
            answer: dryRun
              ? { imported: 0, preview, version: versionOf(comparison.changes) }
              : { imported: table.ads.length },
            notes: [...notesOnAds(table, preview.erased), ...notesOnTerms(draft, table), ...notesOnMoves(draft)],
            save: () => importAds(db, table.ads, table.fields, caller.name!),
          };
        });
      },
    }),
    endpoint({
      method: 'GET',
      path: '/api/v1/ads/:adId',
      access: 'catalogue',
      summary: 'What the catalogue says about one ad, to edit it',
      params,
      returns: versionedAdSchema,
      async handle({ params }): Promise<VersionedAd> {
        const ad = await store.read((db) => entryOf(db, params.adId));
        return { ...ad, version: versionOf(ad) };
      },
    }),
    endpoint({
      method: 'PUT',
      path: '/api/v1/ads/:adId',
      access: 'catalogue',
      summary: "Set an ad's name, advertiser, type and landing page",
      params,
      query: z.object({
        onlyNew: flag.optional().describe('Refuses an ad that the catalogue lists already.'),
        ...guardParams,
      }),
      body: labelsSchema,
      returns: catalogueAdSchema.extend(effectsSchema.shape),
      async handle({ params, query, body, caller }) {
        const urlFault = body.landingUrl && checkLandingUrl(body.landingUrl);
        if (urlFault) throw new Refusal('bad_request', urlFault);
        return editAd(store, { ...params, ...body }, { ...query, actor: caller.name! });
      },
    }),
    endpoint({
      method: 'DELETE',
      path: '/api/v1/ads/:adId',
      access: 'catalogue',
      summary: 'Take an ad out of the catalogue; its clicks and terms stay, and only dryRun has an answer',
      params,
      query: z.object(guardParams),
      returns: effectsSchema.optional(),
      async handle({ params, query, caller }) {
        const effects = await editAd(store, { ...params, ...NO_LABELS }, { ...query, actor: caller.name! });
        return query.dryRun ? effectsSchema.parse(effects) : undefined;
      },
    }),
  ];
}

async function entryOf(db: Session, adId: string): Promise<CatalogueAd> {
  return catalogueAdSchema.parse((await findAd(db, adId)) ?? { adId, ...NO_LABELS });
}

/** Without the day on which they began, so that a price which is edited in a download holds from today only. */
async function withPrices(db: Session, { calendar, currency }: Store, ads: CatalogueAd[]): Promise<CatalogueRow[]> {
  const book = await loadTerms(db);
  const today = calendar.dayOf(Date.now());
  const adIds = ads.map(({ adId }) => adId);
  const keys = new Map((await findAds(db, 'code', adIds)).map(({ adId, id }) => [adId, id]));
  return ads.map((ad) => ({ ...ad, ...writePrice(book.ofAd(keys.get(ad.adId)!, today) ?? NO_VALUES, currency) }));
}

function editAd(
  store: Store,
  given: Ad & Partial<CatalogueAd>,
  { onlyNew, ifVersion, dryRun, actor }: { onlyNew?: boolean; ifVersion?: string; dryRun?: boolean; actor: string },
): Promise<CatalogueAd & Effects> {
  return previewOrSave(store, { dryRun, actor }, async (db, draft) => {
    const before = await entryOf(db, given.adId);
    if (onlyNew && isListed(before)) throw alreadyListed(before);
    requireVersion(ifVersion, before);
    const ad = { ...before, ...given };
    await compareAds(db, draft, { ads: [ad], fields: ['advertiser'] });
    return { answer: ad, notes: notesOnMoves(draft), save: () => changeAd(db, ad, actor) };
  });
}
