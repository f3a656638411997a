// Reads an amount of money from its text, as people and spreadsheets write it. No float is involved.
import type { Sentence } from '@/lib/i18n/define-messages';
import { divide, MAX_AMOUNT } from '@/lib/money';
import { quote } from './problem';

/** `both` is for a table that has amounts of both kinds, and so settles nothing. */
export type DecimalMark = '.' | ',' | 'both';

export interface AmountOptions {
  /** The store's, such as CNY. A sign of any other is refused. */
  currency: string;
  /** What the other amounts of the same table use, from `decimalMarkOf`. It settles `1,234` and `1.234`. */
  decimalMark?: DecimalMark;
  /** The millionths that one is worth, such as 10,000 for a number of cents. */
  unit?: bigint;
  mayBeNegative?: boolean;
}

const ONE = 1_000_000n;
const MAX_LENGTH = 80;

const PLAIN = /^(\d{1,15})(?:\.(\d{1,20}))?$/;
const PARTS = /^(-?) ?([^\d.,+-]*?) ?([+-]?) ?([\d.,](?:[\d.,' ]*[\d.,])?)(?:e([+-]?\d{1,3}))? ?([千万亿]?) ?(\D*)$/i;
const MAGNITUDES: Record<string, number> = { '': 0, 千: 3, 万: 4, 亿: 8 };
/** In threes, or in India's twos before the last three. */
const GROUPED = /^[1-9]\d{0,2}(?:([.,' ])\d{3}(?:\1\d{3})*|(?:,\d{2})+,\d{3})$/;
/** Some Chinese writers group digits in fours. */
const GROUP_OR_DECIMALS = /^[1-9](?:\d{0,2}[.,]\d{3}|\d{0,3},\d{4})$/;
/** Nobody who writes these signs writes a decimal comma. */
const SIGNS_WITH_POINT = /[¥£\p{Script=Han}]|^(?:RMB|CNY|US\$)$/u;
const OTHER_SIGNS: Record<string, string[]> = {
  CNY: ['RMB', 'RMB¥', 'CNY¥', '元', '圆', '块', '元人民币'],
  HKD: ['元', '港币'],
  JPY: ['円'],
  TWD: ['元'],
};

/**
 * The amount in millionths, rounded half away from zero, or why it cannot be read. Of two different marks, the last
 * is the decimal mark, and so is a single point. `1,234` is refused unless its sign or `decimalMark` settles it.
 */
export function readAmount(input: string | number, options: AmountOptions): bigint | Sentence {
  const written = String(input);
  const decimalMark = typeof input === 'number' ? '.' : options.decimalMark;
  const plain = (decimalMark ?? '.') === '.' && PLAIN.exec(written);
  if (plain) return scale(written, plain[1]!, plain[2] ?? '', 0, options);

  const parts = partsOf(written);
  if (!parts) return notAnAmount(written);
  const foreign = parts.signs.find((sign) => !signsOf(options.currency).has(sign));
  if (foreign) return isCurrencySign(foreign) ? otherCurrency(written, options.currency) : notAnAmount(written);

  const { digits } = parts;
  const hasPoint = parts.signs.some((sign) => SIGNS_WITH_POINT.test(sign));
  const mark = GROUP_OR_DECIMALS.test(digits) ? settle(digits, hasPoint ? '.' : decimalMark) : markIn(digits);
  if (mark === 'both') return ambiguous(written, digits);
  const [whole = '', decimals = '', ...rest] = mark ? digits.split(mark) : [digits];
  const isWellFormed = (/^\d*$/.test(whole) || GROUPED.test(whole)) && /^\d*$/.test(decimals) && rest.length === 0;
  if (!isWellFormed || whole + decimals === '') return notAnAmount(written);

  const amount = scale(written, whole.replace(/\D/g, ''), decimals, parts.exponent, options);
  if (typeof amount !== 'bigint' || !parts.isNegative || amount === 0n) return amount;
  if (options.mayBeNegative) return -amount;
  return { en: `The amount ${quote(written)} is below 0.`, zh: `金额 ${quote(written)} 小于 0。` };
}

/** The decimal mark that these amounts prove, as `0,35` and `1.234.567` prove a comma. Undefined when none does. */
export function decimalMarkOf(texts: Iterable<string>): DecimalMark | undefined {
  let found: DecimalMark | undefined;
  for (const text of texts) {
    const digits = partsOf(text)?.digits;
    const mark = digits && !GROUP_OR_DECIMALS.test(digits) && markIn(digits);
    if (mark && found && mark !== found) return 'both';
    if (mark) found = mark;
  }
  return found;
}

interface Parts {
  isNegative: boolean;
  /** What stands before and after the number, in capitals. */
  signs: string[];
  /** With their marks. */
  digits: string;
  exponent: number;
}

function partsOf(written: string): Parts | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const text = toHalfWidth(written);
  // Accountants put a negative amount in brackets.
  const match = PARTS.exec(text.replace(/^\((.*)\)$/, '-$1'));
  if (!match) return undefined;
  const [, outerSign, before = '', innerSign, digits = '', exponent = '0', magnitude = '', after = ''] = match;
  if (outerSign && innerSign) return undefined;
  return {
    isNegative: outerSign === '-' || innerSign === '-',
    signs: [before, after].map((sign) => sign.replaceAll(' ', '').toUpperCase()).filter(Boolean),
    digits,
    exponent: Number(exponent) + MAGNITUDES[magnitude]!,
  };
}

/** NFKC on the whole text would also turn 10² into 102. */
function toHalfWidth(text: string): string {
  return text
    .replace(/[\uFF01-\uFF5E\uFFE0-\uFFE6]/g, (character) => character.normalize('NFKC'))
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .replaceAll('。', '.')
    .replaceAll('’', "'")
    .replaceAll('−', '-')
    .trim();
}

/** The last mark, unless it is repeated: then it groups digits, and the other one is the decimal mark. */
function markIn(digits: string): '.' | ',' | undefined {
  const last = /([.,])[^.,]*$/.exec(digits)?.[1] as '.' | ',' | undefined;
  if (!last || digits.indexOf(last) === digits.lastIndexOf(last)) return last;
  return last === '.' ? ',' : '.';
}

function settle(digits: string, known: DecimalMark | undefined): DecimalMark {
  if (known === '.' && /,\d{4}/.test(digits)) return 'both';
  return known ?? (digits.includes('.') ? '.' : 'both');
}

function scale(
  written: string,
  whole: string,
  decimals: string,
  exponent: number,
  { unit = ONE }: AmountOptions,
): bigint | Sentence {
  const shift = exponent - decimals.length;
  const power = 10n ** BigInt(Math.abs(shift));
  const value = BigInt(whole + decimals) * unit;
  const amount = shift >= 0 ? value * power : divide(value, power);
  if (amount <= MAX_AMOUNT) return amount;
  const limit = (MAX_AMOUNT / ONE).toLocaleString('en');
  return {
    en: `The amount ${quote(written)} is over the limit of ${limit}.`,
    zh: `金额 ${quote(written)} 超过上限 ${limit}。`,
  };
}

const knownSigns = new Map<string, Set<string>>();

function signsOf(currency: string): Set<string> {
  let signs = knownSigns.get(currency);
  if (signs) return signs;
  const names = ['en', 'zh-CN'].flatMap((locale) =>
    (['symbol', 'narrowSymbol', 'name'] as const).map((currencyDisplay) => {
      const parts = new Intl.NumberFormat(locale, { style: 'currency', currency, currencyDisplay }).formatToParts(2);
      return parts.find(({ type }) => type === 'currency')!.value;
    }),
  );
  const all = [currency, ...names, ...(OTHER_SIGNS[currency] ?? [])];
  signs = new Set(all.map((sign) => toHalfWidth(sign).replaceAll(' ', '').toUpperCase()));
  knownSigns.set(currency, signs);
  return signs;
}

const CURRENCY_CODES = new Set([...Intl.supportedValuesOf('currency'), 'RMB']);

export function isCurrencySign(sign: string): boolean {
  return /\p{Sc}$|[元円币镑]$/u.test(sign) || CURRENCY_CODES.has(sign);
}

function notAnAmount(written: string): Sentence {
  return {
    en: `${quote(written)} is not an amount; write one such as 1234.50.`,
    zh: `${quote(written)} 不是金额，请写成 1234.50 这样的形式。`,
  };
}

function otherCurrency(written: string, currency: string): Sentence {
  return {
    en: `The amount ${quote(written)} is not in ${currency}, the currency of this store. Convert it first.`,
    zh: `金额 ${quote(written)} 的币种不是本系统使用的 ${currency}，请先换算。`,
  };
}

function ambiguous(written: string, digits: string): Sentence {
  const whole = digits.replace(/\D/, '');
  // One more decimal, so that the suggestion is not ambiguous itself.
  const fraction = digits.includes('.') ? `${digits}0` : digits.replace(',', '.');
  return {
    en: `The amount ${quote(written)} may mean ${whole} or ${fraction}; write it in one of these two ways.`,
    zh: `金额 ${quote(written)} 可能是 ${whole}，也可能是 ${fraction}，请改用其中一种写法。`,
  };
}
