// The names of columns that say what kind of event a row is, or how many clicks it stands for.
import type { Sentence } from '@/lib/i18n/define-messages';
import { headerKey } from '@/server/input/text/cells';

/**
 * `event`: it holds events, so an unknown value is a doubt. `vague`: it holds events only if its values say so.
 * `suspect`: it is never read, but holding both clicks and other events makes it a doubt.
 * `label`: it may be a click flag, or mark something else such as fraud.
 */
export type ColumnRole = 'event' | 'vague' | 'suspect' | 'flag' | 'label' | 'count';

const NAMES: Record<Exclude<ColumnRole, 'suspect'>, string> = {
  event:
    'event eventtype eventname eventaction adevent adeventtype action actiontype actionname behavior behaviortype behaviour behaviourtype interaction interactiontype btag 事件 事件类型 事件名 事件名称 事件類型 行为 行为类型 用户行为 行為 动作 动作类型',
  vague:
    'type kind act activity activitytype logtype recordtype tracktype eventid eventcode actionid evt ev et en e t op operation 类型 類型 操作 操作类型 日志类型',
  flag: 'click clk clicked isclick isclicked isclk ifclick hasclick hasclicked wasclicked didclick clickflag clicklabel clickedonad adclicked 点击 點擊 是否点击 是否點擊 点击标记',
  label: 'label y 标签',
  count:
    'clicks clickcount clickscount clickcnt clkcnt clicknum clicktimes clicktotal numclicks nclicks numberofclicks totalclicks adclicks count cnt 点击量 点击数 点击次数 點擊數 點擊次數 次数',
};

const ROLES = new Map(
  Object.entries(NAMES).flatMap(([role, names]) => names.split(' ').map((name) => [name, role as ColumnRole] as const)),
);
const SUSPECT = /(?:type|kind|event|action|name|category|status|类型|类别|行为|事件)$/;
/** These say what an ad is paid for or aims at, which can be `click` or `impression` on any row. */
const ABOUT_THE_AD =
  /bill|charg|bid|pric|cost|pay|goal|objective|optimi|attribut|touch|^ad(?:type|name)|campaign|计费|出价/;
/** Objects that hold a row's own fields, unlike `user` or `device`, which describe something else. */
const CONTAINER = /^(?:json|data|payload|properties|props|params|fields|body|message|record|value|detail|event)$/i;

export function roleOf(name: string, isQualifiedTable: boolean): ColumnRole | undefined {
  if (name.length > 200) return undefined;
  const key = headerKey(name.replace(/^\$?arg_/, ''));
  const whole = ROLES.get(key);
  if (whole) return whole;
  const path = name.split('.');
  const nested = path.length > 1 ? ROLES.get(headerKey(path.pop()!)) : undefined;
  if (nested && (isQualifiedTable || path.every((part) => CONTAINER.test(part)))) return nested;
  if (nested === 'event') return 'vague';
  return SUSPECT.test(key) && !ABOUT_THE_AD.test(key) ? 'suspect' : undefined;
}

/** Vague names under which a number is surely the code of an event. */
const CODED = /^(?:logtype|recordtype|tracktype|activitytype|eventcode|日志类型|操作类型)$/;

export function holdsEventCodes(name: string): boolean {
  return CODED.test(headerKey(name));
}

/** The column in which a tool that copies a table's changes says which change a row is, and its words for other than an insert. */
const CHANGE_COLUMNS: [name: RegExp, values: RegExp][] = [
  [
    /^(?:op|(?:cdc|metadata)?(?:op|operation|change)(?:type)?|rowkind|metadataaction)$/,
    /^(?:[+-]?[UD]$|[Uu](?:pdate|PDATE)|[Dd](?:elete|ELETE))/,
  ],
  [/^(?:type|kind|eventname)$/, /^(?:update|delete|modify|remove)$/i],
];

/** The values that would mean an update or a delete in this column. */
export function changeValuesOf(name: string): RegExp | undefined {
  // SQL Server numbers its changes.
  if (name === '__$operation') return /^[134]$/;
  const key = headerKey(name.slice(name.lastIndexOf('.') + 1, 200));
  return CHANGE_COLUMNS.find(([names]) => names.test(key))?.[1];
}

/**
 * Columns that a row of another kind of table always fills. A click may also carry the id of its impression or of its
 * insertion order, so those count only `unless` the row has a click's time or id.
 */
const OTHER_TABLES: { pattern: RegExp; unless: ('time' | 'id')[]; rows: Sentence }[] = [
  {
    pattern:
      /^(?:(?:conversion|conv|purchase|install|payment)(?:id|time|timestamp|ts|date|type|name|value|amount)|(?:converted|purchased|installed|paid|ordered)at|order(?:no|number|sn|time|date|amount|value|total)|pay(?:time|amount)|转化(?:id|时间|类型|金额)|订单(?:号|编号|金额)|(?:下单|支付)(?:时间|金额))$/,
    unless: [],
    rows: { en: 'conversions or orders', zh: '转化或订单' },
  },
  { pattern: /^(?:orderid|订单id)$/, unless: ['time'], rows: { en: 'orders', zh: '订单' } },
  {
    pattern:
      /^(?:(?:impression|impr?|show|exposure)(?:id|time|timestamp|ts|date|cost)|(?:shown|viewed|served)at|(?:曝光|展示|展现)(?:id|时间))$/,
    unless: ['time', 'id'],
    rows: { en: 'impressions', zh: '曝光' },
  },
];

/** The column that suggests a table of conversions, orders or impressions. */
export interface OtherTable {
  column: number;
  name: string;
  rows: Sentence;
}

export function otherTableIn(
  names: string[],
  isQualifiedTable: boolean,
  ofClick: Record<'time' | 'id', boolean>,
): OtherTable | undefined {
  const keys = names.map((name) => {
    const path = name.slice(0, 200).split('.');
    const key = headerKey(path.pop()!);
    return isQualifiedTable || path.every((part) => CONTAINER.test(part)) ? key : '';
  });
  for (const { pattern, unless, rows } of OTHER_TABLES) {
    const column = keys.findIndex((key) => pattern.test(key));
    if (column >= 0 && !unless.some((field) => ofClick[field])) return { column, name: names[column]!, rows };
  }
  return undefined;
}
