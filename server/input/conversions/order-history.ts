// What one row cannot show: that an order has several rows, that a spreadsheet rounded the ids, and the decimal mark.
import { LRUCache } from 'lru-cache';
import { type DecimalMark, decimalMarkOf } from '@/server/input/amounts';
import { type OptionNames, type ReadOptions, ZH_NAMES } from '@/server/input/options';
import { Problem, quote, quoteBare } from '@/server/input/problem';
import type { Warnings } from '@/server/input/warnings';

const RECENT_ORDERS = 50_000;
/** Their totals are held in memory. */
const MAX_SUMMED_ORDERS = 2_000_000;
/** One long id in a hundred ends so by chance. */
const MIN_ROUNDED_IDS = 3;
const LONG_NUMBER = /^\d{17,}$/;
const FIFTEEN_DIGITS = /^\d{15}0+$/;
/** An amount that reads differently once the decimal mark is known. */
const EITHER_MARK = /(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])/;

/** What a first pass has learned, for reading the text again. */
export interface OrderLessons {
  decimalMark?: DecimalMark;
  /** The sum of each order's items. Null when one of its rows cannot be read. */
  orderTotals?: Map<string, bigint | null>;
}

export interface OrderRow {
  orderId: string;
  /** The same for all rows of one order. */
  key: string;
  value: bigint;
  valueName: string;
  /** The name of the values' column says that they are whole orders'. */
  isOrderTotal: boolean;
  /** The first column that is about items, and what all of them hold. */
  item?: { name: string; cells: string };
}

export class OrderHistory {
  private recent: LRUCache<string, { value: bigint; item: string | undefined }> | undefined;
  private readonly totals = new Map<string, bigint | null>();
  private decimalMark: DecimalMark | undefined;
  private needsDecimalMark = false;
  /** Undefined once a long id has shown all its digits. */
  private rounded: Set<string> | undefined = new Set();

  constructor(
    private readonly options: ReadOptions & OrderLessons & { names: OptionNames },
    private readonly warnings: Warnings,
  ) {}

  /** Undefined when reading the text again would give the same. Totals wait for the decimal mark, on which they depend. */
  get lessons(): OrderLessons | undefined {
    const { decimalMark, orderTotals } = this.options;
    if (this.needsDecimalMark && this.decimalMark && !decimalMark) return { decimalMark: this.decimalMark };
    return this.totals.size > 0 && !orderTotals ? { orderTotals: this.totals } : undefined;
  }

  addAmount(text: string): void {
    this.needsDecimalMark ||= EITHER_MARK.test(text);
    if (this.decimalMark === 'both' || !/[.,]/.test(text)) return;
    const mark = decimalMarkOf([text]);
    if (mark) this.decimalMark = (this.decimalMark ?? mark) === mark ? mark : 'both';
  }

  /** A spreadsheet keeps fifteen digits and writes zeros for the rest, so different orders may have become one. */
  addOrderId(id: string, column: string): void {
    if (!this.rounded || !LONG_NUMBER.test(id)) return;
    if (!FIFTEEN_DIGITS.test(id)) {
      this.rounded = undefined;
      return this.warnings.withdraw('rounded_id');
    }
    if (this.rounded.size < MIN_ROUNDED_IDS && this.rounded.add(structuredClone(id)).size < MIN_ROUNDED_IDS) return;
    const pair = `orderId=${quoteBare(column)}`;
    this.warnings.add('rounded_id', () => ({
      en: `Every long order id, such as ${quote(id)}, has only zeros after 15 digits, as when a spreadsheet rounds it. Export the ids again as text. If they are right, say ${pair} in ${this.options.names.map}.`,
      zh: `每个较长的订单号（如 ${quote(id)}）在第 15 位之后都是 0，像是被电子表格舍入了。请按文本重新导出；如果订单号无误，请在${ZH_NAMES.map}中填写 ${pair}。`,
    }));
  }

  /** The first row of an order wins, which loses the other rows' values if each is an item's. */
  addOrder(row: OrderRow): void {
    const { key, value, item, isOrderTotal } = row;
    const first = (this.recent ??= new LRUCache({ max: RECENT_ORDERS })).get(key);
    if (!first) return void this.recent.set(structuredClone(key), { value, item: item && structuredClone(item.cells) });
    if (first.value === value && (isOrderTotal || first.item === item?.cells)) return;
    const [order, column] = [quote(row.orderId), quote(row.valueName)];
    const pair = `itemValue=${quoteBare(row.valueName)}`;
    const { map } = this.options.names;
    const [sum, sumZh] = [
      `If ${column} is the value of one item, a file or a request can add the rows up with ${pair} in ${map}.`,
      `如果 ${column} 是单件商品的金额，导入文件时可在${ZH_NAMES.map}中填写 ${pair} 把各行相加。`,
    ];
    if (value < 0n !== first.value < 0n) {
      return this.warnings.add('order_items', () => ({
        en: `The order ${order} has a second row whose ${column} is below 0, such as a refund. A file or a request can take that off with ${pair} in ${map}. To keep the whole value and reject such rows, say item=- there.`,
        zh: `订单 ${order} 另有一行的 ${column} 小于 0，可能是退款。导入文件时可在${ZH_NAMES.map}中填写 ${pair} 把它扣除；如要保留原金额并拒收这样的行，请填写 item=-。`,
      }));
    }
    if (item) {
      return this.warnings.add('order_items', () => ({
        en: `The order ${order} has several rows, which seem to be its items, going by ${quote(item.name)}. ${sum} To take only the first row, say item=- there.`,
        zh: `订单 ${order} 占了多行，从 ${quote(item.name)} 列看，每行像是一件商品。${sumZh}如果只取第一行，请填写 item=-。`,
      }));
    }
    this.warnings.add('repeated_order', () => ({
      en: `The order ${order} comes again with another value, and the first value stays. ${sum}`,
      zh: `订单 ${order} 再次出现且金额不同，以第一次的金额为准。${sumZh}`,
    }));
  }

  /** The total of the item's order. In a first pass, which adds the totals up, it is 0. */
  addItem(key: string, value: bigint): bigint | Problem {
    const { orderTotals } = this.options;
    if (orderTotals) return orderTotals.get(key) ?? INCOMPLETE_ORDER;
    const total = this.totals.get(key);
    if (total !== null) this.setTotal(key, (total ?? 0n) + value);
    return 0n;
  }

  addUnreadableItem(key: string): void {
    if (!this.options.orderTotals) this.setTotal(key, null);
  }

  private setTotal(key: string, total: bigint | null): void {
    if (this.totals.has(key)) this.totals.set(key, total);
    else if (this.totals.size < MAX_SUMMED_ORDERS) this.totals.set(structuredClone(key), total);
    else {
      const limit = MAX_SUMMED_ORDERS.toLocaleString('en');
      this.warnings.add('order_items', () => ({
        en: `The items of at most ${limit} orders can be added up at once. Split the file between two orders.`,
        zh: `一次最多只能合计 ${limit} 个订单的商品。请在两个订单之间拆分文件。`,
      }));
    }
  }
}

const INCOMPLETE_ORDER = new Problem('bad_amount', {
  en: 'Another row of this order cannot be read, so its total is not known.',
  zh: '该订单另有一行无法解析，因此无法得出订单总额。',
});
