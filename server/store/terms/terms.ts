// Reads and writes the tables of terms. Write within `Store.change`, so that open pages follow.
import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { Refusal } from '@/server/errors';
import { raw, type Session, type Sql, sql } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';
import { type AdMove, type AdTerms, type AdvertiserTerms, TermsBook } from './book';

const BUDGETS = { daily_budget: 'int', monthly_budget: 'int' } as const;
const BUDGET_FIELDS = raw('daily_budget AS dailyBudget, monthly_budget AS monthlyBudget');

const AD_TERMS = defineTable({
  name: 'ad_terms',
  columns: { ad_id: 'int', day: 'int', advertiser: 'text', model: 'text', price: 'int', ...BUDGETS },
  set: ['advertiser', 'model', 'price', 'daily_budget', 'monthly_budget'],
});
const ADVERTISER_TERMS = defineTable({
  name: 'advertiser_terms',
  columns: { advertiser: 'key', day: 'int', ...BUDGETS },
  set: ['daily_budget', 'monthly_budget'],
});
const AD_MOVES = defineTable({ name: 'ad_moves', columns: { ad_id: 'int', day: 'int', advertiser: 'text' } });
const STATE = defineTable({ name: 'terms_state', columns: { id: 'int', version: 'text' }, set: ['version'] });

const NO_TERMS = new TermsBook('', null, { ads: [], advertisers: [], moves: [] });
const booksByVersion = new LRUCache<string, TermsBook>({ max: 4 });

/** It costs one small query unless the terms have changed. */
export async function loadTerms(db: Session): Promise<TermsBook> {
  const [state] = await db.rows<{ version: string; currency: string | null }>(
    sql`SELECT version, currency FROM terms_state WHERE id = 1`,
  );
  if (!state) return NO_TERMS;
  const known = booksByVersion.get(state.version);
  if (known) return known;
  const book = new TermsBook(state.version, state.currency, {
    ads: await withAmounts<AdTerms>(
      db,
      sql`SELECT ad_id AS ad, day, advertiser, model, price, ${BUDGET_FIELDS} FROM ad_terms ORDER BY ad_id, day`,
    ),
    advertisers: await withAmounts<AdvertiserTerms>(
      db,
      sql`SELECT advertiser, day, ${BUDGET_FIELDS} FROM advertiser_terms ORDER BY advertiser, day`,
    ),
    moves: await db.rows<AdMove>(sql`SELECT ad_id AS ad, day, advertiser FROM ad_moves ORDER BY ad_id, day`),
  });
  booksByVersion.set(state.version, book);
  return book;
}

async function withAmounts<Row>(db: Session, query: Sql): Promise<Row[]> {
  const rows = await db.rows<Record<string, unknown>>(query);
  for (const row of rows)
    for (const field of ['price', 'dailyBudget', 'monthlyBudget'])
      if (typeof row[field] === 'number') row[field] = BigInt(row[field]);
  return rows as Row[];
}

/** `TermsBook.advertiserOf` for a query that has the ad's row of `ads` under the name `a`. */
export function advertiserOn(day: string): Sql {
  return raw(`COALESCE(
    (SELECT t.advertiser FROM ad_terms t WHERE t.ad_id = a.id AND t.day <= ${day} ORDER BY t.day DESC LIMIT 1),
    (SELECT m.advertiser FROM ad_moves m WHERE m.ad_id = a.id AND m.day > ${day} ORDER BY m.day LIMIT 1),
    a.advertiser)`);
}

/** Call it after any other statement that changes these tables. */
export function noteTermsChanged(db: Session): Promise<void> {
  return upsertRows(db, STATE, [{ id: 1, version: randomUUID() }]);
}

/** False for a store that has no amount yet. Throws for one whose amounts are in another currency. */
export async function checkCurrency(db: Session, currency: string): Promise<boolean> {
  const [state] = await db.rows<{ currency: string | null }>(sql`SELECT currency FROM terms_state WHERE id = 1`);
  const stored = state?.currency;
  if (!stored || stored === currency) return Boolean(stored);
  const reason = {
    en: `The store's amounts are in ${stored}, and they are never converted to ${currency}; set CURRENCY=${stored} or use a new store.`,
    zh: `数据库中的金额以 ${stored} 计，不会换算为 ${currency}。请设置 CURRENCY=${stored}，或换用新的数据库。`,
  };
  throw new Refusal('other_currency', reason, 409);
}

/** Call it before an amount is stored. The first call fixes the store's currency. */
export async function fixCurrency(db: Session, currency: string): Promise<void> {
  if (await checkCurrency(db, currency)) return;
  await noteTermsChanged(db);
  await db.run(sql`UPDATE terms_state SET currency = ${currency} WHERE id = 1 AND currency IS NULL`);
}

const toCell = (amount: bigint | null): number | null => (amount === null ? null : Number(amount));

/** Replaces the terms of the same ad and day. No amount may be above MAX_AMOUNT. */
export async function saveAdTerms(db: Session, terms: AdTerms[]): Promise<void> {
  const rows = terms.map(({ ad, day, advertiser, model, price, dailyBudget, monthlyBudget }) => ({
    ...{ ad_id: ad, day, advertiser, model, price: toCell(price) },
    ...{ daily_budget: toCell(dailyBudget), monthly_budget: toCell(monthlyBudget) },
  }));
  await upsertRows(db, AD_TERMS, rows);
  await noteTermsChanged(db);
}

export async function saveAdvertiserTerms(db: Session, terms: AdvertiserTerms[]): Promise<void> {
  const rows = terms.map(({ advertiser, day, dailyBudget, monthlyBudget }) => ({
    ...{ advertiser, day },
    ...{ daily_budget: toCell(dailyBudget), monthly_budget: toCell(monthlyBudget) },
  }));
  await upsertRows(db, ADVERTISER_TERMS, rows);
  await noteTermsChanged(db);
}

/** An ad's second move of a day keeps the first one's row, which names the advertiser of the day before. */
export async function saveMoves(db: Session, moves: AdMove[]): Promise<void> {
  const rows = moves.map(({ ad, day, advertiser }) => ({ ad_id: ad, day, advertiser }));
  await upsertRows(db, AD_MOVES, rows);
  await noteTermsChanged(db);
}

export async function deleteAdTerms(db: Session, ad: number, day: number): Promise<void> {
  await db.run(sql`DELETE FROM ad_terms WHERE ad_id = ${ad} AND day = ${day}`);
  await noteTermsChanged(db);
}

export async function deleteAdvertiserTerms(db: Session, advertiser: string, day: number): Promise<void> {
  await db.run(sql`DELETE FROM advertiser_terms WHERE advertiser = ${advertiser} AND day = ${day}`);
  await noteTermsChanged(db);
}
