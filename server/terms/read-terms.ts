// Reads the values of terms as people write them, in a request or in a table.
import { DAY_MS, parseDay } from '@/lib/days';
import type { Sentence } from '@/lib/i18n/define-messages';
import { termsMessages } from '@/lib/messages/terms';
import { PRICE_MODELS, type PriceModel } from '@/lib/money';
import { BUDGET_FIELDS, PRICE_FIELDS, type PriceField } from '@/lib/schemas/terms';
import { type AmountOptions, readAmount } from '@/server/input/amounts';
import { quote } from '@/server/input/problem';
import { headerKey } from '@/server/input/text/cells';
import { readClock, readDate } from '@/server/input/time/forms';
import type { TermsValues } from './history';

export type WrittenPrice = Partial<Record<PriceField, string | number | null>>;
export type GivenPrice = Partial<Pick<TermsValues, PriceField>>;

/** Any other year is a slip of the keyboard. */
export const TERMS_DAYS = { from: parseDay('1970-01-01')!, to: parseDay('2199-12-31')! };

const MODEL_WORDS: Record<PriceModel, RegExp> = {
  cpc: /^(?:cpc|(?:cpc)?(?:clicks?|点击量?))$/,
  cpm: /^(?:cpm|(?:cpm)?(?:mille|(?:thousand|1000)(?:impressions)?|(?:千次)?(?:展示|展现|曝光)量?))$/,
  cpa: /^(?:cpa|(?:cpa)?(?:conversions?|actions?|转化量?))$/,
};
const AROUND_MODEL_WORDS = /(?:cost)?per|按|每次?|付费|计费|收费/g;
const NO_LIMIT = /^(?:unlimited|no limit|none|不限|无限制?|无)$/i;

export const ZERO_BUDGET: Sentence = {
  en: 'A budget of 0 lets nothing be billed. For no limit, leave it empty.',
  zh: '预算为 0 表示不计任何费用。如果不想限制，请留空。',
};

export function hasZeroBudget(values: GivenPrice): boolean {
  return BUDGET_FIELDS.some((field) => values[field] === 0n);
}

/** The fields that are given, with null for an empty one. */
export function readPrice(
  written: WrittenPrice,
  options: AmountOptions,
  refuse: (reason: Sentence) => never,
): GivenPrice {
  const given: Record<string, unknown> = {};
  for (const field of PRICE_FIELDS) {
    const input = written[field];
    if (input === undefined) continue;
    const value = readField(field, input, options);
    if (typeof value === 'object' && value !== null) {
      const { en, zh } = termsMessages;
      refuse({ en: `${en.fields[field]}: ${value.en}`, zh: `${zh.fields[field]}：${value.zh}` });
    }
    given[field] = value;
  }
  return given;
}

function readField(
  field: PriceField,
  input: string | number | null,
  options: AmountOptions,
): PriceModel | bigint | null | Sentence {
  const text = String(input ?? '').trim();
  if (text === '') return null;
  if (field !== 'model') return field !== 'price' && NO_LIMIT.test(text) ? null : readAmount(input!, options);
  const word = headerKey(text).replace(AROUND_MODEL_WORDS, '');
  return (
    PRICE_MODELS.find((model) => MODEL_WORDS[model].test(word)) ?? {
      en: `${quote(text)} is not one of cpc, cpm and cpa.`,
      zh: `${quote(text)} 不是 cpc（按点击）、cpm（按千次展示）或 cpa（按转化）。`,
    }
  );
}

/** A table's first day of some terms. */
export function readFirstDay(cell: string): number | Sentence {
  const text = cell.normalize('NFKC').replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  const date = readDate(text);
  const readings = date ? ('day' in date ? [date.day] : [date.dmy, date.mdy, date.ymd]) : [];
  const days = [...new Set(readings.map((time) => time / DAY_MS))].filter((day) => day <= TERMS_DAYS.to);
  const shown = quote(cell);
  if (days.length > 1) {
    return {
      en: `The date ${shown} may mean more than one day; write it with the year first, such as 2024-03-31.`,
      zh: `日期 ${shown} 有多种读法，请按年、月、日的顺序书写，例如 2024-03-31。`,
    };
  }
  if (days.length === 1 && readClock(date!.rest).time === 0) return days[0]!;
  return {
    en: `Terms begin with a whole day, such as 2024-03-31, and ${shown} is not one.`,
    zh: `生效日期必须是某一天，例如 2024-03-31，而 ${shown} 不是。`,
  };
}
