// Whether a row among conversions is one, going by its event and its status.
import type { ClickBuilder } from '@/server/input/clicks/click-builder';
import { isMissing } from '@/server/input/clicks/values';
import { eventWordOf } from '@/server/input/events/event-words';
import { ZH_NAMES } from '@/server/input/options';
import { Problem, quote, quoteBare } from '@/server/input/problem';
import { headerKey } from '@/server/input/text/cells';
import { remembering } from '@/server/input/text/remembering';

const CONVERTED = new Set(
  `purchase purchased buy bought pay paid payment sale sold order ordercompleted orderplaced orderpaid checkoutcompleted
  conversion convert converted conv lead signup signedup register registration subscribe install installed activate activation
  complete completed wccompleted success successful succeeded ok approved confirmed captured settled shipped delivered
  fulfilled finished tradesuccess tradefinished paysuccess paymentsuccess
  购买 購買 支付 付款 下单 转化 轉化 订单 成交 注册 安装 激活 成功 已支付 已付款 支付成功 付款成功 交易成功 交易完成 完成 已完成
  待发货 已发货 待收货 已收货 已签收 已结算 买家已付款等待卖家发货 卖家已发货等待买家确认`.split(/\s+/),
);
const NOT_CONVERTED =
  /cancel|refund|return|chargeback|void|fail|declin|reject|expire|unpaid|notpaid|pending|awaitingpay|waitbuyerpay|abandon|draft|tradeclosed|取消|退款|退货|关闭|失败|失效|作废|[未待]支付|[未待]付款|等待买家付款/;

/** Undefined for a value that could mean either. */
const isConverted = remembering((value): boolean | undefined => {
  const key = headerKey(value.slice(0, 100));
  if (CONVERTED.has(key)) return true;
  return NOT_CONVERTED.test(key) || eventWordOf(value)?.isVague === false ? false : undefined;
});

export interface StatusColumn {
  index: number;
  name: string;
  /** What `--map` calls it. */
  field: 'event' | 'status';
  /** Its name, such as `type`, says little, so only a value that is known to be no conversion counts. */
  isVague: boolean;
}

/** A row that is known to be something else is rejected. One with an unknown value is a conversion. Both are doubts. */
export function checkStatus(builder: ClickBuilder, columns: StatusColumn[], cells: string[]): Problem | undefined {
  const { names, conversionWhen } = builder.options;
  for (const { index, name, field, isVague } of columns) {
    const value = cells[index] ?? '';
    const verdict = isMissing(value) || isConverted(value);
    if (verdict || (isVague && verdict === undefined)) continue;
    const [column, bare] = [quote(name), quoteBare(name)];
    const fix = {
      en: `Name the conversions with ${names.conversionWhen}, as in ${bare}=VALUE,VALUE, or take every row with ${field}=- in ${names.map}.`,
      zh: `请在${ZH_NAMES.conversionWhen}中指定哪些是转化，如 ${bare}=值,值；或在${ZH_NAMES.map}中填写 ${field}=- 接收每一行。`,
    };
    const cause =
      verdict === false
        ? { en: 'which is not a conversion', zh: '这不是转化' }
        : { en: 'which may or may not be a conversion', zh: '无法判断它是不是转化' };
    const message = {
      en: `${column} holds ${quote(value)}, ${cause.en}. ${fix.en}`,
      zh: `${column} 列中有 ${quote(value)}，${cause.zh}。${fix.zh}`,
    };
    // There is only one condition, so where it names another column it cannot settle this doubt.
    if (verdict === undefined || !conversionWhen) builder.warnings.add('doubtful_status', () => message);
    if (verdict === false) return new Problem('not_conversion', message);
  }
  return undefined;
}
