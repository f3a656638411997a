// The terms of an ad and of an advertiser have the same three routes.
import { z } from 'zod';
import { formatDay, parseDay } from '@/lib/days';
import type { Sentence } from '@/lib/i18n/define-messages';
import { termsMessages } from '@/lib/messages/terms';
import {
  adTermsSchema,
  advertiserTermsSchema,
  effectsSchema,
  termsFactsSchema,
  type TermsList,
  type TermsRow,
} from '@/lib/schemas/terms';
import { adIdSchema, advertiserSchema, labelsSchema } from '@/server/catalogue/ad-schema';
import { Refusal } from '@/server/errors';
import { amountCell, type Column } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { quote } from '@/server/input/problem';
import { isAdvertiserKnown } from '@/server/store/advertisers/rename';
import { findAd } from '@/server/store/catalogue/find-ads';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { TermsDraft } from '@/server/terms/draft';
import { NO_VALUES, type TermsHistory, type TermsValues, writePrice } from '@/server/terms/history';
import { hasZeroBudget, readPrice, TERMS_DAYS, type WrittenPrice, ZERO_BUDGET } from '@/server/terms/read-terms';
import { guardParams, previewOrSave, requireVersion, versionOf } from './guard';

interface Holder {
  path: string;
  /** The path's parameter that names it. */
  param: 'adId' | 'name';
  id: z.ZodType<string>;
  whose: string;
  body: z.ZodType<WrittenPrice & { advertiser?: string | null }>;
  row: typeof adTermsSchema | typeof advertiserTermsSchema;
  open(db: Session, draft: TermsDraft, id: string): Promise<{ history: TermsHistory; moves?: TermsList['moves'] }>;
}

const day = z.string().refine((text) => {
  const parsed = parseDay(text);
  return parsed !== null && parsed >= TERMS_DAYS.from && parsed <= TERMS_DAYS.to;
}, 'must be a day such as 2024-03-31, in the years 1970 to 2199');

const amount = z.union([z.string(), z.number()]).nullish().describe('Such as "0.335" or "¥1,234.50".');
const budgets = z.strictObject({ dailyBudget: amount, monthlyBudget: amount });

const HOLDERS: Holder[] = [
  {
    path: '/api/v1/ads/:adId/terms',
    param: 'adId',
    id: adIdSchema,
    whose: "an ad's",
    body: budgets.extend({
      advertiser: labelsSchema.shape.advertiser,
      model: z.string().nullish().describe('cpc, which is the default, cpm or cpa.'),
      price: amount,
    }),
    row: adTermsSchema,
    async open(db, draft, adId) {
      const { key, history } = draft.ad(adId, (await findAd(db, adId))?.id);
      const moves = draft.book.moves.get(key) ?? [];
      return { history, moves: moves.map(({ day, advertiser }) => ({ day: formatDay(day), advertiser })) };
    },
  },
  {
    path: '/api/v1/advertisers/:name/terms',
    param: 'name',
    id: advertiserSchema,
    whose: "an advertiser's",
    body: budgets,
    row: advertiserTermsSchema,
    open: async (_db, draft, name) => ({ history: draft.advertiser(name) }),
  },
];

export function termsEndpoints(store: Store): Endpoint[] {
  return HOLDERS.flatMap((holder) => [listTerms(store, holder), putTerms(store, holder), deleteTerms(store, holder)]);
}

function listTerms(store: Store, holder: Holder): Endpoint {
  const columns = (Object.keys(holder.row.shape) as (keyof TermsRow)[]).map(termsColumn<TermsRow>);
  return endpoint({
    method: 'GET',
    path: holder.path,
    access: 'money',
    summary: `The history of ${holder.whose} terms, oldest first`,
    params: z.object({ [holder.param]: holder.id }),
    query: z.object(tableParams),
    returns: pageSchema(holder.row).extend(termsFactsSchema.shape),
    async handle({ params, query }): Promise<TermsList | Response> {
      const { history, moves, isCurrencyFixed } = await store.read(async (db) => {
        const draft = await TermsDraft.open(db, store);
        const opened = await holder.open(db, draft, params[holder.param]!);
        return { ...opened, isCurrencyFixed: draft.book.currency !== null };
      });
      const { currency } = store;
      const page = pagesOf(rowsOf(holder, history, currency));
      const answer = await answerTable(query, { name: 'terms', columns, page });
      if (answer instanceof Response) return answer;
      return { ...answer, version: versionOf(history.stored), currency, isCurrencyFixed, moves };
    },
  });
}

function putTerms(store: Store, holder: Holder): Endpoint {
  return endpoint({
    method: 'PUT',
    path: `${holder.path}/:day`,
    access: 'terms',
    summary: `Set ${holder.whose} terms from a day on; they replace the earlier ones whole`,
    params: z.object({ [holder.param]: holder.id, day }),
    query: z.object({ ...guardParams, insteadOf: day.optional().describe('Also removes the terms of this day.') }),
    body: holder.body,
    returns: holder.row.extend(effectsSchema.shape),
    handle({ params, query, body, caller }) {
      const { currency } = store;
      const id = params[holder.param]!;
      const first = parseDay(params.day!)!;
      const price = readPrice(body, { currency }, (reason) => {
        throw new Refusal('bad_request', reason);
      });
      const values = { ...NO_VALUES, ...price, advertiser: body.advertiser ?? null };
      return previewOrSave(store, { dryRun: query.dryRun, actor: caller.name! }, async (db, draft) => {
        const { history } = await holder.open(db, draft, id);
        requireVersion(query.ifVersion, history.stored);
        const notes = notesOn(history.on(first), values);
        const advertiser = holder.param === 'name' ? id : values.advertiser;
        if (advertiser !== null && !(await isAdvertiserKnown(db, advertiser))) notes.push(newAdvertiser(advertiser));
        if (query.insteadOf) {
          if (query.insteadOf !== params.day && history.startsOn(first)) throw dayTaken(params.day!);
          removeTerms(history, query.insteadOf);
        }
        history.set(first, values);
        return { answer: rowsOf(holder, history, currency).find(({ from }) => from === params.day)!, notes };
      });
    },
  });
}

function deleteTerms(store: Store, holder: Holder): Endpoint {
  return endpoint({
    method: 'DELETE',
    path: `${holder.path}/:day`,
    access: 'terms',
    summary: `Remove ${holder.whose} terms of one day, so that the earlier ones go on; only dryRun has an answer`,
    params: z.object({ [holder.param]: holder.id, day }),
    query: z.object(guardParams),
    returns: effectsSchema.optional(),
    async handle({ params, query: { dryRun, ifVersion }, caller }) {
      const effects = await previewOrSave(store, { dryRun, actor: caller.name! }, async (db, draft) => {
        const { history } = await holder.open(db, draft, params[holder.param]!);
        requireVersion(ifVersion, history.stored);
        removeTerms(history, params.day!);
        return { answer: {}, notes: [] };
      });
      return dryRun ? effects : undefined;
    },
  });
}

/** A column of a download. The catalogue's import knows its titles. */
export function termsColumn<Row extends Partial<TermsRow>>(key: keyof TermsRow): Column<Row> {
  const title = { en: termsMessages.en.fields[key], zh: termsMessages.zh.fields[key] };
  const isAmount = key === 'price' || key === 'dailyBudget' || key === 'monthlyBudget';
  return { key, title, value: (row) => (isAmount ? amountCell(row[key]) : row[key]) };
}

function rowsOf(holder: Holder, { terms }: TermsHistory, currency: string): TermsRow[] {
  return terms.map((each, index) => {
    const next = terms[index + 1];
    const days = { from: formatDay(each.day), to: next ? formatDay(next.day - 1) : null };
    return holder.row.parse({ ...days, advertiser: each.advertiser, ...writePrice(each, currency) });
  });
}

function removeTerms(history: TermsHistory, date: string): void {
  if (!history.startsOn(parseDay(date)!)) {
    const reason = { en: `No terms begin on ${date}.`, zh: `没有从 ${date} 起生效的计费条款。` };
    throw new Refusal('no_such_terms', reason, 404);
  }
  history.remove(parseDay(date)!);
}

function dayTaken(date: string): Refusal {
  const reason = {
    en: `Other terms already begin on ${date}. Change or remove those first.`,
    zh: `已有从 ${date} 起生效的其他计费条款，请先修改或删除它。`,
  };
  return new Refusal('terms_exist', reason, 409);
}

function notesOn(before: TermsValues, after: TermsValues): Sentence[] {
  const notes = hasZeroBudget(after) ? [ZERO_BUDGET] : [];
  if (before.price !== null && after.price === null) {
    notes.push({
      en: 'These terms replace the earlier ones whole and name no price, so the ad has no price from that day.',
      zh: '新条款会整体取代原条款，而其中没有单价，因此该广告从这一天起没有单价。',
    });
  }
  return notes;
}

function newAdvertiser(name: string): Sentence {
  return {
    en: `No ad has had the advertiser ${quote(name)} so far. Check its spelling.`,
    zh: `目前还没有广告属于广告主 ${quote(name)}，请检查名称是否正确。`,
  };
}
