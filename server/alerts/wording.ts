import type { Digest, Finding } from '@/lib/alerts';
import type { BudgetPeriodName } from '@/lib/budgets';
import { defineMessages } from '@/lib/i18n/define-messages';
import { createFormat } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';

/** What a webhook is sent: an alert's finding, or the test button's message. */
export type Topic = Finding | { kind: 'test' };

const span = (minutes: number): string => (minutes === 1 ? 'minute' : `${minutes} minutes`);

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
    databaseBack: (minutes: number) =>
      `The database is available again, after about ${minutes === 1 ? 'a minute' : span(minutes)}.`,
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
    digest: {
      counted: (date: string, clicks: string, change: string) =>
        `Digest for ${date}: ${clicks} counted clicks${change}.`,
      change: (isUp: boolean, size: string) => `, ${isUp ? 'up' : 'down'} ${size} on the day before`,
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
    digest: {
      counted: (date, clicks, change) => `${date} 摘要：有效点击 ${clicks} 次${change}。`,
      change: (isUp, size) => `，比前一天${isUp ? '上升' : '下降'} ${size}`,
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
    case 'daily_digest':
      return describeDigest(topic, language);
    case 'test':
      return t.test;
  }
}

function nameOfAd({ adId, adName }: { adId: string; adName: string | null }): string {
  return adName ? `${adId} (${adName})` : adId;
}

function describeDigest(digest: Digest, language: Language): string {
  const { count, percent, finePercent } = formats.get(language)!;
  const t = sentences[language].digest;
  const { date, counted, filtered, countedDayBefore: before, impressions, topAds } = digest;
  const change = before > 0 ? t.change(counted >= before, percent(Math.abs(counted / before - 1))) : '';
  return [
    t.counted(date, count(counted), change),
    impressions > 0 &&
      t.impressions(count(impressions), digest.lacksImpressions ? undefined : finePercent(counted / impressions)),
    counted + filtered > 0 && t.invalid(count(filtered), percent(filtered / (counted + filtered))),
    topAds.length > 0 && t.topAds(topAds.map((ad) => [nameOfAd(ad), count(ad.counted)])),
    digest.mayBeIncomplete && t.incomplete,
  ]
    .filter(Boolean)
    .join('');
}
