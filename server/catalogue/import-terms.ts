// The columns of a table of ads that hold terms. Their cells are kept as text until the whole table is read, since one
// amount can settle how another is meant.
import type { Sentence } from '@/lib/i18n/define-messages';
import { PRICE_FIELDS, type PriceField } from '@/lib/schemas/terms';
import { decimalMarkOf, readAmount } from '@/server/input/amounts';
import { quote } from '@/server/input/problem';
import { atLine } from '@/server/sources/files/list-ids';
import type { TermsValues } from '@/server/terms/history';
import { readFirstDay, readPrice } from '@/server/terms/read-terms';

export type TermsColumn = PriceField | 'from';

export const AMOUNT_COLUMNS = PRICE_FIELDS.filter((field) => field !== 'model');

const MAX_DAYS_OF_AN_AD = 1000;

export interface WrittenLine {
  line: number;
  adId: string;
  /** Undefined when the table has no such column. */
  advertiser: string | null | undefined;
  cells: Partial<Record<TermsColumn, string>>;
}

export interface TermsLine {
  day: number;
  /** False when the line has no day, and so begins today. */
  isDated: boolean;
  /** Only the fields that the table has a column for. */
  values: Partial<TermsValues>;
}

export interface TermsContext {
  currency: string;
  today: number;
}

export interface TableTerms {
  /** By ad id, in the order of their days. */
  terms: Map<string, TermsLine[]>;
  /** Today's advertiser of each ad whose lines name several. */
  advertisers: Map<string, string | null>;
  /** The ads with two different lines for one day. */
  repeated: string[];
  notes: Sentence[];
}

/** The title of an amount may name the store's currency, as `单价（元）` does. With another one it is not recognised. */
export function termsHeaders(currency: string): Record<TermsColumn, string[]> {
  const units = ['', currency, ...(currency === 'CNY' ? ['元', 'RMB'] : [])];
  const amount = (...names: string[]): string[] => units.flatMap((unit) => names.map((name) => name + unit));
  return {
    price: amount('price', 'unit price', '单价', '广告单价'),
    model: ['price model', 'pricing model', 'billing model', '计费方式', '计费模式', '计费类型'],
    dailyBudget: amount('daily budget', '日预算', '每日预算', '单日预算'),
    monthlyBudget: amount('monthly budget', '月预算', '每月预算', '月度预算'),
    from: ['effective from', 'effective date', 'valid from', '生效日期', '生效时间', '生效日'],
  };
}

/** Titles are matched without their signs, so `Price ($)` would otherwise pass for a price in yuan. */
export function checkAmountTitle(title: string, currency: string): Sentence | undefined {
  const sign = /\p{Sc}/u.exec(title)?.[0];
  if (!sign || typeof readAmount(`${sign}1`, { currency }) === 'bigint') return undefined;
  return {
    en: `The column ${quote(title)} is not in ${currency}, the currency of this store. Convert it first.`,
    zh: `列 ${quote(title)} 的币种不是本系统使用的 ${currency}，请先换算。`,
  };
}

export function readTermsLines(
  lines: WrittenLine[],
  { currency, today, isWorkbook }: TermsContext & { isWorkbook: boolean },
  refuse: (reason: Sentence) => never,
): TableTerms {
  const proven = decimalMarkOf(lines.flatMap(({ cells }) => AMOUNT_COLUMNS.flatMap((field) => cells[field] ?? [])));
  // A workbook's numbers always come with a point, whatever its cells of text use.
  const decimalMark = isWorkbook && proven === ',' ? 'both' : proven;
  const byAd = new Map<string, Map<number, TermsLine & Pick<WrittenLine, 'advertiser'>>>();
  const repeated = new Set<string>();
  for (const { line, adId, advertiser, cells } of lines) {
    const refuseLine = (reason: Sentence): never => refuse(atLine(line, reason));
    const values = readPrice(cells, { currency, decimalMark }, refuseLine);
    const day = cells.from ? readFirstDay(cells.from) : today;
    if (typeof day !== 'number') return refuseLine(day);
    const days = byAd.get(adId) ?? byAd.set(adId, new Map()).get(adId)!;
    const earlier = days.get(day);
    const differs = (field: PriceField): boolean => earlier!.values[field] !== values[field];
    if (earlier && (earlier.advertiser !== advertiser || PRICE_FIELDS.some(differs))) repeated.add(adId);
    days.set(day, { day, isDated: Boolean(cells.from), values, advertiser });
    if (days.size > MAX_DAYS_OF_AN_AD) {
      refuseLine({
        en: `The ad ${quote(adId)} has terms for over ${MAX_DAYS_OF_AN_AD} days; give only the days on which they change.`,
        zh: `广告 ${quote(adId)} 的计费条款超过 ${MAX_DAYS_OF_AN_AD} 行，请只保留条款发生变化的日期。`,
      });
    }
  }

  const terms = new Map<string, TermsLine[]>();
  const advertisers = new Map<string, string | null>();
  for (const [adId, days] of byAd) {
    const own = [...days.values()].sort((a, b) => a.day - b.day);
    terms.set(adId, own);
    if (own.every(({ advertiser }) => advertiser === own[0]!.advertiser)) continue;
    // The catalogue holds one advertiser, so a history of several goes into the terms.
    for (const line of own) line.values.advertiser = line.advertiser;
    const named = own.filter(({ advertiser }) => advertiser);
    advertisers.set(adId, (named.findLast(({ day }) => day <= today) ?? named[0]!).advertiser!);
  }
  const comma = {
    en: 'The amounts are read with a decimal comma, so 1,500 is one and a half, and 1.500 is fifteen hundred.',
    zh: '金额中的逗号按小数点处理：1,500 表示一点五，1.500 表示一千五百。',
  };
  return { terms, advertisers, repeated: [...repeated], notes: decimalMark === ',' ? [comma] : [] };
}
