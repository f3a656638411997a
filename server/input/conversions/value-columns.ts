import { MAX_CONVERSION_VALUE } from '@/lib/conversions';
import { divide } from '@/lib/money';
import { type AmountOptions, isCurrencySign, readAmount } from '@/server/input/amounts';
import type { ClickBuilder } from '@/server/input/clicks/click-builder';
import { type FoundColumns, valueOf } from '@/server/input/clicks/header-names';
import { isMissing } from '@/server/input/clicks/values';
import { NO_COLUMN, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { Problem, quote, quoteBare } from '@/server/input/problem';
import { headerKey } from '@/server/input/text/cells';
import { remembering } from '@/server/input/text/remembering';

const ONE = 1_000_000n;
const SMALL_UNITS: Record<string, bigint> = { CENT: 10_000n, CENTS: 10_000n, FEN: 10_000n, 分: 10_000n, MICROS: 1n };

const ITEM_NAME = /sku|product|item|goods|variant|quantity|qty|商品|宝贝|产品|货号|数量|件数|子订单/;
const QUANTITY_NAME = /quantity|qty|数量|件数/;
const REFUND_NAME = /^(?:total)?refund(?:ed|s)?(?:amount|total|fee)?$|退款金额/;
const ORDER_TOTAL_NAME = /^(?:grand)?total|order|订单/;
const UNIT_PRICE_NAME = /^(?!.*(?:total|总)).*(?:price|单价|售价|价格)/;

const LIMIT = (MAX_CONVERSION_VALUE / ONE).toLocaleString('en');
const TOO_LARGE = new Problem('bad_amount', {
  en: `The value is over ${LIMIT}, the limit for one conversion.`,
  zh: `金额超过了单次转化的上限 ${LIMIT}。`,
});
const BELOW_ZERO = new Problem('not_conversion', {
  en: 'The value is below 0, so this seems to be a refund. To take an order back, withdraw it on the Conversions page or with DELETE /api/v1/conversions/{orderId}.',
  zh: '金额小于 0，像是一笔退款。如要取消订单的转化，请在“转化”页面撤回，或调用 DELETE /api/v1/conversions/{orderId}。',
});

/** What `金额(分)`, `Total (USD)`, `amount_cents` and `valueMicros` end in. */
function unitIn(name: string): string {
  const inBrackets = /[(（[]\s*(?:单位[:：]?)?([^()]*)[)）\]]\s*$/.exec(name)?.[1];
  const lastWord = /[_ /]([^_ /]+)$|[a-z]([A-Z][A-Za-z]{2,5})$/.exec(name);
  return (inBrackets ?? lastWord?.[1] ?? lastWord?.[2] ?? '').trim().toUpperCase();
}

/** The columns that no field has, and whose names fit the pattern. */
export function unusedColumns(names: string[], { meanings, mapped }: FoundColumns, pattern: RegExp): number[] {
  return meanings.flatMap((meaning, at) =>
    meaning || mapped.includes(at) || !pattern.test(headerKey(names[at]!.slice(0, 200))) ? [] : at,
  );
}

/** Works out an order's value: in the unit that its header names, in the store's currency, and from its items if asked to. */
export class ValueColumns {
  readonly sumsItems: boolean;
  /** Those with an equal claim to hold the value. */
  readonly own: number[];
  /** Those that tell the items of an order apart. */
  readonly items: number[];
  private readonly name: string;
  private readonly amounts: AmountOptions;
  /** The header names another currency. */
  private readonly foreign: string | undefined;
  private readonly isOwnCurrency: (text: string) => boolean;
  private readonly isOrderTotal: boolean;
  /** A quantity beside what may be the price of one piece. */
  private readonly unreadQuantity: number | undefined;
  private readonly refund: number | undefined;

  constructor(
    private readonly builder: ClickBuilder,
    private readonly names: string[],
    private readonly columns: FoundColumns,
    private readonly map: ReadOptions['map'],
    private readonly isTable: boolean,
  ) {
    const { fields } = columns;
    this.sumsItems = (map?.itemValue ?? NO_COLUMN) !== NO_COLUMN;
    this.own = this.sumsItems ? fields.itemValue : fields.value;
    this.items = map?.item ? fields.item : [...unusedColumns(names, columns, ITEM_NAME), ...fields.quantity];
    this.name = (names[this.own[0] ?? -1] ?? '').slice(-200);
    const key = headerKey(this.name);
    this.isOrderTotal = ORDER_TOTAL_NAME.test(key);
    if (UNIT_PRICE_NAME.test(key) && !map?.quantity)
      [this.unreadQuantity] = unusedColumns(names, columns, QUANTITY_NAME);
    [this.refund] = unusedColumns(names, columns, REFUND_NAME);

    const { store, valueUnit, decimalMark } = builder.options;
    const currency = store?.currency ?? 'CNY';
    const written = unitIn(this.name);
    const worth = SMALL_UNITS[written] ?? (/\d/.test(written) ? ONE : readAmount(`1${written}`, { currency }));
    const unit = valueUnit === undefined ? (typeof worth === 'bigint' ? worth : ONE) : BigInt(valueUnit);
    this.amounts = { currency, unit, decimalMark: isTable ? decimalMark : undefined, mayBeNegative: true };
    if (map?.currency !== NO_COLUMN && typeof worth !== 'bigint' && isCurrencySign(written)) this.foreign = written;
    this.isOwnCurrency = remembering((text) => readAmount(`1 ${text}`, { currency }) === ONE);
  }

  /** `key` is the same for all rows of one order. */
  read(cells: string[], orderId: string | null, key: string): bigint | null | Problem {
    if (this.own.length === 0) return null;
    const { orders } = this.builder;
    const amount = this.amountIn(cells);
    if (amount instanceof Problem) return amount;
    this.checkOtherColumns(cells);
    const value = this.sumsItems ? orders.addItem(key, amount ?? 0n) : amount;
    if (typeof value !== 'bigint') return value;
    if (orderId !== null && !this.sumsItems && this.map?.item !== NO_COLUMN) {
      const { items, isOrderTotal } = this;
      const item =
        items.length > 0 ? { name: this.names[items[0]!]!, cells: items.map((at) => cells[at]).join('\0') } : undefined;
      orders.addOrder({ orderId, key, value, valueName: this.name, isOrderTotal, item });
    }
    return value < 0n ? BELOW_ZERO : value > MAX_CONVERSION_VALUE ? TOO_LARGE : value;
  }

  private amountIn(cells: string[]): bigint | null | Problem {
    const { fields } = this.columns;
    const [written, currency] = [valueOf(this.own, cells), valueOf(fields.currency, cells)];
    if (isMissing(written)) return null;
    const foreign = isMissing(currency) || this.isOwnCurrency(currency) ? this.foreign : currency;
    if (foreign) return this.otherCurrency(foreign);
    // Exports guard numbers as they guard ids.
    const text = written.replace(/^[`'](?=-?\d)/, '');
    if (this.isTable) this.builder.orders.addAmount(text);
    const amount = readAmount(text, this.amounts);
    if (typeof amount !== 'bigint') return new Problem('bad_amount', amount);
    if ((this.map?.quantity ?? NO_COLUMN) === NO_COLUMN) return amount;
    const pieces = valueOf(fields.quantity, cells);
    const quantity = readAmount(pieces, { ...this.amounts, unit: ONE });
    if (typeof quantity === 'bigint') return divide(amount * quantity, ONE);
    return new Problem('bad_amount', {
      en: `The quantity ${quote(pieces)} is not a number such as 2.`,
      zh: `数量 ${quote(pieces)} 不是 2 这样的数字。`,
    });
  }

  private otherCurrency(foreign: string): Problem {
    const { currency } = this.amounts;
    const { names } = this.builder.options;
    const message = {
      en: `${quote(this.name)} is in ${quote(foreign)}, and this store's currency is ${currency}. Convert the values, or leave them out with value=- in ${names.map}. If they are in ${currency} after all, say currency=- there.`,
      zh: `${quote(this.name)} 的币种是 ${quote(foreign)}，而本系统使用 ${currency}。请先换算，或在${ZH_NAMES.map}中填写 value=- 不读取金额；如果金额其实就是 ${currency}，请填写 currency=-。`,
    };
    this.builder.warnings.add('other_currency', () => message);
    return new Problem('bad_amount', message);
  }

  private checkOtherColumns(cells: string[]): void {
    const { warnings, options } = this.builder;
    const { unreadQuantity, refund, names } = this;
    if (unreadQuantity !== undefined && Number(cells[unreadQuantity] || 1) !== 1) {
      const quantity = names[unreadQuantity]!;
      warnings.add('unread_column', () => ({
        en: `${quote(this.name)} may be the price of one piece, and ${quote(quantity)} is not always 1. To multiply them, say quantity=${quoteBare(quantity)} in ${options.names.map}, and otherwise quantity=-.`,
        zh: `${quote(this.name)} 可能是单价，而 ${quote(quantity)} 列不都是 1。如要相乘，请在${ZH_NAMES.map}中填写 quantity=${quoteBare(quantity)}，否则填写 quantity=-。`,
      }));
    }
    if (refund !== undefined && /[1-9]/.test(cells[refund] ?? '')) {
      warnings.add('refund_column', () => ({
        en: `Some orders have a refund in ${quote(names[refund]!)}, which is not taken off their value. Withdraw those that should not count.`,
        zh: `有些订单在 ${quote(names[refund]!)} 列中有退款，退款不会从金额中扣除。不应计入的订单请撤回。`,
      }));
    }
  }
}
