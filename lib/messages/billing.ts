import { defineMessages } from '@/lib/i18n/define-messages';
import type { Format } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import type { AdjustmentCause, Checklist } from '@/lib/schemas/statements';

const some = (count: string, noun: string): string => `${count} ${noun}${/^[-+−]?1$/.test(count) ? '' : 's'}`;

export const billingMessages = defineMessages({
  en: {
    title: 'Billing',
    month: 'Month',
    previousMonth: 'Previous month',
    nextMonth: 'Next month',
    statements: 'Statements',
    statement: 'Statement',
    allStatements: 'All statements',
    states: { open: 'Open', closed: 'Closed' },
    openHint: 'Open: the amounts follow the clicks until the month is closed.',
    closedOn: (date: string) => `Closed on ${date}. Later changes are adjustments on a later statement.`,
    number: 'No.',
    none: 'Nothing is charged in this month.',
    noneHint: "A statement needs an ad with a price and an advertiser. Set them on the ad's page.",
    noMatch: 'No advertiser has that name.',
    noStatement: 'This advertiser has no statement for this month.',
    subtotals: { charge: 'Charges', over_budget: 'Over budget', adjustment: 'Adjustments', total: 'Total' },
    kinds: { charge: 'Charge', over_budget: 'Over budget', adjustment: 'Adjustment' },
    clicks: { gross: 'Gross', filtered: 'Filtered', credited: 'Credited', billable: 'Billable' },
    grossClicks: 'Gross clicks',
    billableClicks: 'Billable clicks',
    unpriced: 'Of those, with no price',
    fromGross: 'From gross to billed',
    lines: 'Lines',
    item: 'Item',
    quantity: 'Quantity',
    price: 'Price',
    amount: 'Amount',
    date: 'Day',
    cause: 'Cause',
    models: { cpc: 'per click', cpm: 'per 1,000 impressions', cpa: 'per conversion' },
    priced: (price: string, unit: string) => `${price} ${unit}`,
    ownCost: "Each click's own cost",
    overBudget: 'Over budget, and not billed',
    wholeAdvertiser: "The advertiser's budget",
    adjustmentFor: (month: string) => `Adjustment for ${month}`,
    causes: {
      late: 'Late clicks or impressions',
      block: 'Users were blocked',
      correction: 'A correction',
      conversions: 'Conversions changed',
      price: 'A price changed',
      advertiser: 'An ad changed its advertiser',
      budget: 'A budget changed',
    },
    causeOf: (cause: string, facts: string[]) => `${cause}: ${facts.join('; ')}.`,
    billableChange: (change: string) => some(change, 'billable click'),
    ofAds: (adIds: string[], more: number) =>
      `${adIds.length > 1 ? 'ads' : 'ad'} ${adIds.join(', ')}${more > 0 ? ` and ${more} more` : ''}`,
    renamed: (name: string) => `Now named ${name}`,
    period: 'Period',
    issuedOn: 'Closed on',
    currency: 'Currency',
    draft: 'Not final: the month is still open',
    method:
      'Filtered clicks broke a rule. Credited clicks came from users who were blocked afterwards. Neither is billed. Each line is rounded once.',
    impressionsNotJudged:
      'Impressions are billed as they were reported. They are not judged by the rules against fraud.',
    daysNote: 'The amounts of days are exact, and only the line is rounded.',
    differencesNote:
      'These are differences from what was billed before. Their amounts are before budgets and rounding.',
    closedDaysNote: 'The days are as they were at the closing. Their clicks are shown as they are judged now.',
    firstDays: (count: string) => `These are the first ${count} rows. Export has them all.`,
    seeClicks: 'Clicks',
    print: 'Print',
    checklist: 'Before closing',
    notOver: 'The month can be closed once it is over.',
    allClear: 'Nothing needs a look.',
    look: 'Look',
    noPrice: (ads: string, clicks: string) =>
      `No price, so not billed: ${some(clicks, 'billable click')} on ${some(ads, 'ad')}.`,
    noAdvertiser: (ads: string) => `No advertiser, so billed to nobody: the spend of ${some(ads, 'ad')}.`,
    noImpressions: (ads: string) => `Priced by impressions, but with clicks and no impression: ${some(ads, 'ad')}.`,
    openCases: (cases: string) => `Still open, and billed unless voided: ${some(cases, 'suspect case')}.`,
    billsDuplicates: "The rule for duplicate click IDs is off, so a producer's retry is billed twice.",
    earlierMonths: (months: string[]) =>
      `These earlier months are still open, and close with this one: ${months.join(', ')}.`,
    shortRetention: (setting: string, days: number) =>
      `${setting} is set to ${days}, so a day's clicks may be past showing or correcting before its bill is disputed. Without that setting, a day with a price is kept until 30 days after its month is closed, up to 120 days.`,
    close: 'Close the month',
    closeTitle: (month: string) => `Close ${month}?`,
    closeHint: (statements: string, total: string) =>
      `This issues ${some(statements, 'statement')} for ${total}. It cannot be undone: a closed statement never changes, and later changes are adjustments on the next month.`,
    closeWait: 'The sums are first checked against the click log, which takes a while in a large store.',
  },
  zh: {
    title: '账单',
    month: '月份',
    previousMonth: '上个月',
    nextMonth: '下个月',
    statements: '对账单',
    statement: '对账单',
    allStatements: '全部对账单',
    states: { open: '未结账', closed: '已结账' },
    openHint: '未结账：结账之前，金额会随点击变化。',
    closedOn: (date) => `已于 ${date} 结账。此后的变动会作为调整计入之后的对账单。`,
    number: '编号',
    none: '这个月没有费用。',
    noneHint: '广告要有单价和广告主才会生成对账单，可在广告的页面上设置。',
    noMatch: '没有这个名称的广告主。',
    noStatement: '该广告主这个月没有对账单。',
    subtotals: { charge: '费用', over_budget: '超出预算', adjustment: '调整', total: '合计' },
    kinds: { charge: '费用', over_budget: '超出预算', adjustment: '调整' },
    clicks: { gross: '总点击', filtered: '已过滤', credited: '已退还', billable: '可计费' },
    grossClicks: '总点击',
    billableClicks: '可计费点击',
    unpriced: '其中未定价',
    fromGross: '从总点击到应付金额',
    lines: '明细',
    item: '项目',
    quantity: '计费量',
    price: '单价',
    amount: '金额',
    date: '日期',
    cause: '原因',
    models: { cpc: '每次点击', cpm: '每千次曝光', cpa: '每次转化' },
    priced: (price, unit) => `${unit} ${price}`,
    ownCost: '按每次点击自带的费用',
    overBudget: '超出预算，不计费',
    wholeAdvertiser: '广告主的预算',
    adjustmentFor: (month) => `${month}的调整`,
    causes: {
      late: '迟到的点击或曝光',
      block: '用户被封禁',
      correction: '更正',
      conversions: '转化有变动',
      price: '单价有变动',
      advertiser: '广告更换了广告主',
      budget: '预算有变动',
    },
    causeOf: (cause, facts) => `${cause}：${facts.join('；')}。`,
    billableChange: (change) => `可计费点击 ${change}`,
    ofAds: (adIds, more) => `广告 ${adIds.join('、')}${more > 0 ? ` 及另外 ${more} 个` : ''}`,
    renamed: (name) => `现名 ${name}`,
    period: '账期',
    issuedOn: '结账日期',
    currency: '币种',
    draft: '本月尚未结账，金额不是最终结果',
    method: '“已过滤”是违反规则的点击，“已退还”是事后被封禁用户的点击，两者都不计费。每行只舍入一次。',
    impressionsNotJudged: '曝光按上报的数量计费，不经过反作弊规则的判定。',
    daysNote: '每天的金额是精确值，只对整行舍入。',
    differencesNote: '以下是与此前已计费数据的差额，金额尚未计入预算限制和舍入。',
    closedDaysNote: '每日数据是结账时的数据；点击明细显示的是现在的判定结果。',
    firstDays: (count) => `这里只显示前 ${count} 行，导出可得到全部。`,
    seeClicks: '点击明细',
    print: '打印',
    checklist: '结账前检查',
    notOver: '这个月结束后才能结账。',
    allClear: '没有需要检查的事项。',
    look: '查看',
    noPrice: (ads, clicks) => `${ads} 个广告没有单价，其 ${clicks} 次可计费点击不会计费。`,
    noAdvertiser: (ads) => `${ads} 个广告有消耗但没有广告主，不会向任何人计费。`,
    noImpressions: (ads) => `${ads} 个广告按曝光计费，却只有点击、没有曝光。`,
    openCases: (cases) => `还有 ${cases} 个可疑案件未处理，其点击若不作废就会计费。`,
    billsDuplicates: '“点击 ID 重复”规则未开启，上报方重试发送的点击会被计费两次。',
    earlierMonths: (months) => `以下更早的月份尚未结账，会与本月一起结账：${months.join('、')}。`,
    shortRetention: (setting, days) =>
      `${setting} 被设为 ${days}，账单出现争议时，当天的点击可能已无法查看或更正。不设置此项时，有单价的日期会保留到结账后 30 天，最长 120 天。`,
    close: '结账',
    closeTitle: (month) => `为${month}结账？`,
    closeHint: (statements, total) =>
      `将开出 ${statements} 份对账单，合计 ${total}。结账无法撤销：已结账的对账单不再改变，此后的变动会作为调整计入下个月。`,
    closeWait: '结账前会先用点击日志校验各项汇总，数据量大时需要一些时间。',
  },
});

const { clicks, ...zh } = billingMessages.zh;

/** In the order of a download's columns. */
export const statementColumnTitles = {
  lines: {
    ...{ month: zh.month, advertiser: '广告主', number: zh.number, state: '状态', kind: '类型' },
    ...{ adId: '广告 ID', adName: '广告名称', ...clicks, model: '计费方式', quantity: zh.quantity, price: zh.price },
    ...{
      amount: zh.amount,
      currency: zh.currency,
      adjustedMonth: '调整的月份',
      causes: zh.cause,
      issuedTo: '结账时的名称',
    },
  },
  days: { date: zh.date, adId: '广告 ID', ...clicks, quantity: zh.quantity, amount: zh.amount, causes: zh.cause },
};

export function describeCause(found: AdjustmentCause, language: Language, format: Format): string {
  const t = billingMessages[language];
  const { cause, clicks, from, to, ads, adIds } = found;
  const change = clicks === 0 ? [] : [t.billableChange(format.change(clicks))];
  return t.causeOf(t.causes[cause], [...change, t.ofAds(adIds, ads - adIds.length), format.days(from, to)]);
}

export interface ChecklistPoint {
  text: string;
  adIds?: string[];
  /** It is about more ads than those. */
  more?: boolean;
  /** The page on which it can be settled. */
  path?: string;
}

/** What needs a look, without the refusals. */
export function describeChecklist(checklist: Checklist, language: Language, { count }: Format): ChecklistPoint[] {
  const t = billingMessages[language];
  const { earlierMonths, openCases, billsDuplicates, shortRetention } = checklist;
  const ofAds = (['noPrice', 'noAdvertiser', 'noImpressions'] as const).map((name) => {
    const { ads, clicks, adIds } = checklist[name];
    return ads > 0 && { text: t[name](count(ads), count(clicks)), adIds, more: ads > adIds.length };
  });
  return [
    earlierMonths.length > 0 && { text: t.earlierMonths(earlierMonths), path: `/billing?month=${earlierMonths[0]}` },
    ...ofAds,
    openCases > 0 && { text: t.openCases(count(openCases)), path: '/admin/suspects' },
    billsDuplicates && { text: t.billsDuplicates, path: '/admin/rules' },
    ...shortRetention.map(({ setting, days }) => ({ text: t.shortRetention(setting, days) })),
  ].filter((point) => point !== false);
}
