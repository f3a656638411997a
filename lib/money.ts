// Amounts are whole numbers inside, and decimal text in JSON. Prices, budgets, costs and revenue are millionths. Spend
// is billionths, because a price for a thousand impressions needs three more decimals.

export const MILLIONTHS = 6;
export const BILLIONTHS = 9;

/** In millionths. The store's numbers are exact up to about this. */
export const MAX_AMOUNT = 9n * 10n ** 15n;

export const PRICE_MODELS = ['cpc', 'cpm', 'cpa'] as const;
export type PriceModel = (typeof PRICE_MODELS)[number];

const digitsByCurrency = new Map<string, number>();

/** The decimals of the currency's smallest unit: 2 for CNY, and 0 for JPY. */
export function digitsOf(currency: string): number {
  if (!digitsByCurrency.has(currency)) {
    const format = new Intl.NumberFormat('en', { style: 'currency', currency });
    digitsByCurrency.set(currency, format.resolvedOptions().maximumFractionDigits!);
  }
  return digitsByCurrency.get(currency)!;
}

/** Rounds half away from zero. The divisor is above zero. */
export function divide(amount: bigint, divisor: bigint): bigint {
  return (2n * amount + (amount < 0n ? -divisor : divisor)) / (2n * divisor);
}

/** The same amount with another number of decimals. */
export function rescale(amount: bigint, from: number, to: number): bigint {
  return to >= from ? amount * 10n ** BigInt(to - from) : divide(amount, 10n ** BigInt(from - to));
}

/** Rounds to the currency's smallest unit, and keeps the number of decimals. */
export function roundToCurrency(amount: bigint, decimals: number, currency: string): bigint {
  return rescale(rescale(amount, decimals, digitsOf(currency)), digitsOf(currency), decimals);
}

/** Exact, with at least the currency's own decimals: `12.30` and `0.335`. */
export function formatAmount(amount: bigint, decimals: number, currency: string): string {
  const digits = String(amount < 0n ? -amount : amount).padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, '').padEnd(digitsOf(currency), '0');
  return `${amount < 0n ? '-' : ''}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

/** Reads what `formatAmount` wrote. What people type is read by server/input/amounts.ts. */
export function parseAmount(text: string, decimals: number): bigint {
  const [whole, fraction = ''] = text.split('.');
  return rescale(BigInt(whole + fraction), fraction.length, decimals);
}

/** Adds what `formatAmount` wrote. Null when there is no amount among them. */
export function sumAmounts(texts: (string | null | undefined)[], currency: string): string | null {
  const amounts = texts.flatMap((text) => (text ? parseAmount(text, BILLIONTHS) : []));
  const sum = amounts.reduce((total, amount) => total + amount, 0n);
  return amounts.length === 0 ? null : formatAmount(sum, BILLIONTHS, currency);
}

/** In billionths. The quantity is billable clicks, impressions or conversions, as the model has it. */
export function spendAt(model: PriceModel, price: bigint, quantity: number): bigint {
  return price * BigInt(quantity) * (model === 'cpm' ? 1n : 1000n);
}
