import type { Digest, Finding, ReportPeriod, ScheduledReport, TrafficFinding } from '@/lib/alerts';
import type { BudgetPeriodName } from '@/lib/budgets';
import { defineMessages } from '@/lib/i18n/define-messages';
import { createFormat } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import { alertMessages } from '@/lib/messages/alerts';
import { describeChange, describeSegment } from '@/lib/messages/changes';

/** What a webhook is sent: an alert's finding, or the test button's message. */
export type Topic = Finding | { kind: 'test' };

const span = (minutes: number): string => (minutes === 1 ? 'minute' : `${minutes} minutes`);
const duration = (minutes: number): string => (minutes === 1 ? 'a minute' : span(minutes));

const sentences = defineMessages({
  en: {
    invalidRate: (minutes: number, rate: string, filtered: string, clicks: string) =>
      `The invalid rate is ${rate}: ${filtered} of ${clicks} clicks were filtered in the last ${span(minutes)}.`,
    adSpike: (minutes: number, ad: string, clicks: string, usual: string) =>
      `Ad ${ad} is spiking: ${clicks} clicks in the last ${span(minutes)}, against a usual ${usual}.`,
    noClicks: (minutes: number) => `No click has arrived in the last ${span(minutes)}.`,
    lagGrowing: (minutes: number, before: string, lag: string) =>
      `Kafka lag has grown from ${before} to ${lag} records in the last ${span(minutes)}.`,
    databaseDown: (minutes: number, instance: string) =>
      `The database has been unavailable to ${instance} for the last ${span(minutes)}, so that instance counts no clicks.`,
    databaseBack: (minutes: number) => `The database is available again, after about ${duration(minutes)}.`,
    suspectCase: (id: number, clicks: string, users: string) =>
      `A scan found likely fraud: case ${id} has ${clicks} counted clicks at stake, from ${users === '1' ? 'one user' : `${users} users`}.`,
    otherCases: (cases: string) => ` Other large new cases: ${cases}.`,
    ad: (name: string) => `Ad ${name}`,
    advertiser: (name: string) => `Advertiser ${name}`,
    budget: (owner: string, period: BudgetPeriodName, percent: number) =>
      percent < 100
        ? `${owner} has used ${percent}% of its ${period} budget.`
        : `${owner} has used up its ${period} budget. Further spend is not billed.`,
    otherBudgets: (budgets: string) => ` Other budgets at that level: ${budgets}.`,
    traffic: {
      all: 'All traffic',
      moved: (segment: string, isRise: boolean, minutes: number, clicks: string, usual: string) =>
        `${segment} has ${isRise ? 'risen' : 'fallen'} to ${clicks} counted ${clicks === '1' ? 'click' : 'clicks'} in ${minutes} minutes, against a usual ${usual}.`,
      total: (isRise: boolean, size: string) => ` All traffic is ${isRise ? 'up' : 'down'} ${size}.`,
      others: (segments: string) => ` Others of its kind that did the same: ${segments}.`,
      causes: {
        kafka: ' The cause is that Kafka is behind or in trouble, so the clicks may still come.',
        budget: ' The cause is an exhausted budget.',
      },
      normal: (segment: string, minutes: number) =>
        `${segment} is back to usual, ${duration(minutes)} after the alert.`,
    },
    digest: {
      title: (date: string) => `Digest for ${date}`,
      reportTitle: (period: ReportPeriod, days: string, advertiser: string | null) =>
        `${{ daily: 'Daily', weekly: 'Weekly', monthly: 'Monthly' }[period]} report${advertiser === null ? '' : ` of ${advertiser}`} for ${days}`,
      to: ' to ',
      counted: (title: string, clicks: string, change: string) => `${title}: ${clicks} counted clicks${change}.`,
      change: (isUp: boolean, size: string, isOneDay: boolean) =>
        `, ${isUp ? 'up' : 'down'} ${size} on ${isOneDay ? 'the day' : 'as many days'} before`,
      cause: (sentence: string) => ` ${sentence}`,
      impressions: (impressions: string, ctr?: string) =>
        ` Impressions: ${impressions}${ctr ? `, with a CTR of ${ctr}` : ''}.`,
      invalid: (clicks: string, rate: string) => ` Invalid traffic: ${clicks} clicks (${rate}).`,
      topAds: (ads: [name: string, clicks: string][]) => ` Top ads: ${ads.map((ad) => ad.join(' with ')).join('; ')}.`,
      incomplete: ' Kafka is behind or in trouble, so these figures may still rise.',
    },
    test: 'This is a test. Alerts will arrive here.',
  },
  zh: {
    invalidRate: (minutes, rate, filtered, clicks) =>
      `无效率达到 ${rate}：最近 ${minutes} 分钟的 ${clicks} 次点击中，有 ${filtered} 次被过滤。`,
    adSpike: (minutes, ad, clicks, usual) =>
      `广告 ${ad} 点击激增：最近 ${minutes} 分钟有 ${clicks} 次点击，平时为 ${usual} 次。`,
    noClicks: (minutes) => `已有 ${minutes} 分钟没有收到点击。`,
    lagGrowing: (minutes, before, lag) => `Kafka 积压在最近 ${minutes} 分钟内从 ${before} 条增至 ${lag} 条。`,
    databaseDown: (minutes, instance) => `实例 ${instance} 已有 ${minutes} 分钟无法使用数据库，该实例已暂停计数。`,
    databaseBack: (minutes) => `数据库已恢复，中断约 ${minutes} 分钟。`,
    suspectCase: (id, clicks, users) => `扫描发现疑似作弊：案件 ${id} 涉及 ${users} 个用户的 ${clicks} 次有效点击。`,
    otherCases: (cases) => `另有 ${cases} 个新的大案件。`,
    ad: (name) => `广告 ${name} `,
    advertiser: (name) => `广告主 ${name} `,
    budget: (owner, period, percent) =>
      `${owner}的${period === 'daily' ? '日' : '月'}预算${percent < 100 ? `已用到 ${percent}%。` : '已用完，超出部分不计费。'}`,
    otherBudgets: (budgets) => `另有 ${budgets} 项预算达到同一水平。`,
    traffic: {
      all: '整体流量',
      moved: (segment, isRise, minutes, clicks, usual) =>
        `${segment}${isRise ? '上升' : '下降'}：最近 ${minutes} 分钟有 ${clicks} 次有效点击，平时为 ${usual} 次。`,
      total: (isRise, size) => `整体流量${isRise ? '上升' : '下降'} ${size}。`,
      others: (segments) => `另有 ${segments} 个同类细分出现相同变化。`,
      causes: { kafka: '原因是 Kafka 有积压或异常，这些点击可能稍后到达。', budget: '原因是预算已用完。' },
      normal: (segment, minutes) => `${segment}已恢复正常，距告警 ${minutes} 分钟。`,
    },
    digest: {
      title: (date) => `${date} 摘要`,
      reportTitle: (period, days, advertiser) =>
        `${advertiser === null ? '' : `${advertiser} `}${{ daily: '日报', weekly: '周报', monthly: '月报' }[period]}（${days}）`,
      to: ' 至 ',
      counted: (title, clicks, change) => `${title}：有效点击 ${clicks} 次${change}。`,
      change: (isUp, size, isOneDay) => `，比${isOneDay ? '前一天' : '此前相同天数'}${isUp ? '上升' : '下降'} ${size}`,
      cause: (sentence) => sentence,
      impressions: (impressions, ctr) => `曝光 ${impressions} 次${ctr ? `，点击率 ${ctr}` : ''}。`,
      invalid: (clicks, rate) => `无效流量 ${clicks} 次（${rate}）。`,
      topAds: (ads) => `热门广告：${ads.map(([name, clicks]) => `${name}，${clicks} 次`).join('；')}。`,
      incomplete: 'Kafka 有积压或异常，以上数字可能还会增加。',
    },
    test: '这是一条测试消息，告警将发送到这里。',
  },
});

const formats = new Map<Language, ReturnType<typeof createFormat>>();

export function describeTopic(topic: Topic, language: Language): string {
  if (!formats.has(language)) formats.set(language, createFormat(language, undefined));
  const { count, percent } = formats.get(language)!;
  const t = sentences[language];
  switch (topic.kind) {
    case 'invalid_rate':
      return t.invalidRate(
        topic.minutes,
        percent(topic.filtered / topic.clicks),
        count(topic.filtered),
        count(topic.clicks),
      );
    case 'ad_spike':
      return t.adSpike(topic.minutes, nameOfAd(topic), count(topic.clicks), count(topic.usualClicks));
    case 'no_clicks':
      return t.noClicks(topic.minutes);
    case 'lag_growing':
      return t.lagGrowing(topic.minutes, count(topic.lagBefore), count(topic.lag));
    case 'database_down':
      return t.databaseDown(topic.minutes, topic.instance);
    case 'database_back':
      return t.databaseBack(topic.minutes);
    case 'suspect_case': {
      const others = topic.otherCases > 0 ? t.otherCases(count(topic.otherCases)) : '';
      return t.suspectCase(topic.caseId, count(topic.clicks), count(topic.users)) + others;
    }
    case 'budget_low':
    case 'budget_exhausted': {
      const { adId, adName, advertiser, period, others } = topic;
      const owner = adId === null ? t.advertiser(advertiser!) : t.ad(nameOfAd({ adId, adName }));
      return t.budget(owner, period, topic.percent) + (others > 0 ? t.otherBudgets(count(others)) : '');
    }
    case 'traffic_fall':
    case 'traffic_rise':
      return describeTraffic(topic, language);
    case 'traffic_normal':
      return t.traffic.normal(describeSegment(topic.subjects, language) || t.traffic.all, topic.minutes);
    case 'scheduled_report':
    case 'daily_digest':
      return describeDigest(topic, language);
    case 'test':
      return t.test;
  }
}

function nameOfAd({ adId, adName }: { adId: string; adName: string | null }): string {
  return adName ? `${adId} (${adName})` : adId;
}

export function subjectOfEmail(topic: Topic, language: Language): string {
  if (topic.kind === 'test') return `AdPulse: ${sentences[language].test}`;
  const isReport = topic.kind === 'daily_digest' || topic.kind === 'scheduled_report';
  return `AdPulse: ${isReport ? titleOf(topic, language) : alertMessages[language].kinds[topic.kind]}`;
}

function describeTraffic(finding: TrafficFinding, language: Language): string {
  const { count, percent } = formats.get(language)!;
  const t = sentences[language].traffic;
  const { subjects, minutes, clicks, usualClicks, total, others, cause } = finding;
  const isRise = finding.kind === 'traffic_rise';
  return [
    t.moved(describeSegment(subjects, language) || t.all, isRise, minutes, count(clicks), count(usualClicks)),
    cause && t.causes[cause],
    total?.usualClicks && t.total(isRise, percent(Math.abs(total.clicks / total.usualClicks - 1))),
    others > 0 && t.others(count(others)),
  ]
    .filter(Boolean)
    .join('');
}

function titleOf(report: Digest | ScheduledReport, language: Language): string {
  const t = sentences[language].digest;
  if (report.kind === 'daily_digest') return t.title(report.date);
  return t.reportTitle(report.period, [...new Set([report.from, report.to])].join(t.to), report.advertiser);
}

function describeDigest(digest: Digest | ScheduledReport, language: Language): string {
  const format = formats.get(language)!;
  const { count, percent, finePercent } = format;
  const t = sentences[language].digest;
  const { counted, filtered, impressions, topAds, causes = [] } = digest;
  const [before, isOneDay] =
    digest.kind === 'daily_digest'
      ? [digest.countedDayBefore, true]
      : [digest.countedBefore, digest.period === 'daily'];
  const change = before > 0 ? t.change(counted >= before, percent(Math.abs(counted / before - 1)), isOneDay) : '';
  return [
    t.counted(titleOf(digest, language), count(counted), change),
    ...causes.map((cause) => t.cause(describeChange(cause, language, format))),
    impressions > 0 &&
      t.impressions(count(impressions), digest.lacksImpressions ? undefined : finePercent(counted / impressions)),
    counted + filtered > 0 && t.invalid(count(filtered), percent(filtered / (counted + filtered))),
    topAds.length > 0 && t.topAds(topAds.map((ad) => [nameOfAd(ad), count(ad.counted)])),
    digest.mayBeIncomplete && t.incomplete,
  ]
    .filter(Boolean)
    .join('');
}
