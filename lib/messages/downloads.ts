// The words of a download that is asked for with readable=true.
import { defineMessages } from '@/lib/i18n/define-messages';
import type { Language } from '@/lib/i18n/language';
import { accountsMessages } from './accounts';
import { auditMessages } from './audit';
import { billingMessages } from './billing';
import { blacklistMessages } from './blacklist';
import { commonMessages } from './common';
import { conversionMessages } from './conversions';
import { correctionsMessages } from './corrections';
import { invalidTrafficMessages } from './invalid-traffic';
import { pipelineMessages } from './monitor';
import { rejectionMessages } from './rejections';
import { shopMessages } from './shop';
import { signalMessages } from './signals';
import { suspectsMessages } from './suspects';

export const downloadMessages = defineMessages({
  en: {
    from: 'First day',
    to: 'Last day',
    total: 'Total',
    search: 'Search',
    figure: 'Figure',
    value: 'Value',
    summary: 'Summary',
    days: 'Days',
    yes: 'Yes',
    no: 'No',
    inZone: (title: string, timeZone: string) => `${title} (${timeZone})`,
    by: (dimension: string) => `by-${dimension.toLowerCase().replaceAll(' ', '-')}`,
    incomplete: 'incomplete',
    /** By the name of the table, with # for a number. A table that is not here keeps its name. */
    files: {} as Record<string, string>,
  },
  zh: {
    from: '开始日期',
    to: '结束日期',
    total: '合计',
    search: '搜索词',
    figure: '指标',
    value: '数值',
    summary: '汇总',
    days: '每日',
    yes: '是',
    no: '否',
    inZone: (title, timeZone) => `${title}（${timeZone}）`,
    by: (dimension) => `按${dimension}`,
    incomplete: '数据不完整',
    files: {
      accounts: '账号',
      ads: '广告目录',
      terms: '计费条款',
      alerts: '告警',
      audit: '审计日志',
      blacklist: '黑名单',
      breakdown: '点击分布',
      budgets: '预算',
      changes: '变化原因',
      report: '报告',
      'click-log': '点击日志',
      conversions: '转化',
      'correction-changes': '更正明细',
      corrections: '更正记录',
      evidence: '点击证据',
      'invalid-traffic': '无效流量',
      leaders: '各省热门广告',
      'past-imports': '导入记录',
      'pipeline-batches': '批次',
      'pipeline-history': '管道历史',
      'pipeline-instances': '实例',
      'pipeline-losses': '丢失的消息',
      'pipeline-partitions': '分区',
      rejections: '拒收记录',
      rising: '上升中的广告',
      series: '点击趋势',
      'shop-#-areas': '电商任务#_各区域热门商品',
      'shop-#-bad-rows': '电商任务#_错误行',
      'shop-#-categories': '电商任务#_热门品类',
      'shop-#-depths': '电商任务#_会话步长',
      'shop-#-flow': '电商任务#_页面转化',
      'shop-#-lengths': '电商任务#_会话时长',
      'shop-#-sample': '电商任务#_会话抽样',
      'shop-#-sessions': '电商任务#_活跃会话',
      'shop-#-steps': '电商任务#_访问步骤',
      'shop-#-weighted': '电商任务#_品类加权排名',
      'shop-tasks': '电商任务',
      'statement-days': '对账单每日明细',
      statements: '对账单',
      stats: '每日点击',
      suspects: '可疑案件',
      tokens: '令牌',
      top: '每日热门广告',
      trend: '每分钟点击',
      'user-clicks': '用户点击',
      webhooks: '告警Webhook',
    },
  },
});

/** English titles for the fields whose names, cut into words, would not be clear. */
export const fieldTitles: Record<string, string> = {
  ...invalidTrafficMessages.en.rules,
  at: 'Time',
  raisedAt: 'Time',
  gross: invalidTrafficMessages.en.gross,
  owed: invalidTrafficMessages.en.owed,
  durationMs: 'Duration (ms)',
  batchMs: 'Batch time (ms)',
  memoryBytes: 'Memory (bytes)',
  seq: 'Number',
};

/** What the pages call the codes in a column, by the table's name and the column's key. */
export function codeLabels(lang: Language): Record<string, Record<string, string>> {
  const verdicts = { ...invalidTrafficMessages[lang].rules, counted: commonMessages[lang].counted };
  const corrections = correctionsMessages[lang];
  return {
    'accounts.role': accountsMessages[lang].roles,
    'audit.action': auditMessages[lang].actions,
    'blacklist.reason': { ...verdicts, ...blacklistMessages[lang].reasons },
    'click-log.verdict': verdicts,
    'conversions.reason': conversionMessages[lang].reasons,
    'conversions.state': conversionMessages[lang].states,
    'correction-changes.kind': corrections.kinds,
    'corrections.kind': corrections.kinds,
    'corrections.state': corrections.states,
    'evidence.verdict': verdicts,
    'pipeline-batches.source': pipelineMessages[lang].sources,
    'pipeline-instances.role': pipelineMessages[lang].roles,
    'pipeline-losses.kind': pipelineMessages[lang].lossKinds,
    'rejections.reason': rejectionMessages[lang].reasons,
    'shop-tasks.state': shopMessages[lang].states,
    'statements.kind': billingMessages[lang].kinds,
    'statements.model': billingMessages[lang].models,
    'statements.state': billingMessages[lang].states,
    'suspects.signal': signalMessages[lang],
    'suspects.state': suspectsMessages[lang].states,
    'tokens.role': accountsMessages[lang].roles,
  };
}
