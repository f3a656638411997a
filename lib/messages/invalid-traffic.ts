import { dimensionLabels } from '@/lib/dimensions';
import { defineMessages } from '@/lib/i18n/define-messages';
import { FIGURES } from '@/lib/measures';
import { ruleLabels } from '@/lib/rules';

export const invalidTrafficMessages = defineMessages({
  en: {
    title: 'Invalid traffic',
    report: 'Report',
    groupBy: 'Group by',
    groups: { ...dimensionLabels('en', 'singular'), day: 'Day', ad_day: 'Ad and day' },
    gross: 'Gross',
    billable: FIGURES.billable.title.en,
    owed: 'Owed',
    owedDetail: 'From users blocked later',
    rules: { ...ruleLabels('en'), voided: 'Voided' },
    noAdvertiser: 'No advertiser',
    none: 'No clicks match these filters.',
    incomplete: 'Incomplete',
    method:
      'Gross is counted plus filtered. Owed is the part of counted that came from users who were blocked afterwards, and billable is the rest. Only undoing a block takes that credit back.',
    incompleteHint:
      'Incomplete: retention has dropped details of some of these days. Users blocked since then add nothing to what is owed, and a split finer than ad and day may lack their clicks.',
  },
  zh: {
    title: '无效流量',
    report: '报表',
    groupBy: '分组方式',
    groups: { ...dimensionLabels('zh', 'singular'), day: '日期', ad_day: '广告和日期' },
    gross: '总点击',
    billable: FIGURES.billable.title.zh,
    owed: '可能应退',
    owedDetail: '事后被封禁用户的有效点击',
    rules: { ...ruleLabels('zh'), voided: '已作废' },
    noAdvertiser: '未填广告主',
    none: '没有符合筛选条件的点击。',
    incomplete: '不完整',
    method:
      '总点击为有效点击与已过滤之和。“可能应退”是有效点击中来自事后被封禁用户的部分，其余为可计费点击。只有撤销封禁才会收回这部分退款。',
    incompleteHint:
      '不完整：部分日期的明细已清理。此后被封禁的用户不会再计入“可能应退”，比广告和日期更细的拆分可能缺少这些日期的点击。',
  },
});
