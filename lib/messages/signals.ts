import { defineMessages } from '@/lib/i18n/define-messages';
import { createFormat } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import type { CaseFacts } from '@/lib/signals';

export const signalMessages = defineMessages({
  en: {
    timer: 'Timer',
    under_cap: 'Under the cap',
    ring: 'Ring',
    hijacked: 'Hijacked users',
    farm: 'Farm',
    few_conversions: 'Few conversions',
  },
  zh: {
    timer: '定时点击',
    under_cap: '压线点击',
    ring: '团伙',
    hijacked: '被劫持的用户',
    farm: '账号农场',
    few_conversions: '转化过少',
  },
});

/** The sentence that says why a case is suspect. */
export function describeCase(facts: CaseFacts, language: Language): string {
  return language === 'zh' ? inChinese(facts) : inEnglish(facts);
}

function inEnglish(facts: CaseFacts): string {
  const { count, percent, finePercent } = createFormat('en', undefined);
  const some = (number: number, noun: string): string => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
  const span = (seconds: number): string =>
    seconds < 120 ? some(seconds, 'second') : some(Math.round(seconds / 60), 'minute');
  switch (facts.signal) {
    case 'timer':
      return `This user clicked ${count(facts.evenClicks)} times at even gaps of ${span(facts.gapSeconds)}${facts.jitterSeconds ? `, give or take ${span(facts.jitterSeconds)}` : ''}.`;
    case 'under_cap':
      return `This user clicked ${facts.ads === 1 ? 'one ad' : `each of ${facts.ads} ads`} ${range(facts, ' to ')} times a day on ${some(facts.days, 'day')}, while 9 in 10 users click an ad at most ${some(facts.usual, 'time')} a day.`;
    case 'ring':
    case 'hijacked': {
      const ring = `${count(facts.users)} users clicked ${facts.ads === 1 ? 'the same ad' : `the same ${facts.ads} ads`} within ${some(facts.minutes, 'minute')} of each other, ${count(facts.rounds)} separate times.`;
      return facts.signal === 'ring' ? ring : `${ring} Most also have other clicks, which are not in question.`;
    }
    case 'farm':
      return `${count(facts.users)} users with few clicks each came from ${facts.addresses} addresses in ${facts.network}, where ${percent(facts.share)} of clicks went to ${some(facts.ads, 'ad')}, against ${percent(facts.usualShare)} elsewhere.`;
    case 'few_conversions': {
      const { name, clicks, converted } = facts;
      const where = {
        address: `one address in ${name}`,
        network: name,
        slot: `the slot “${name}”`,
        channel: `the channel “${name}”`,
      };
      return `Of ${count(clicks)} clicks by ${count(facts.users)} users from ${where[facts.by]}, ${converted === 0 ? 'none' : `${count(converted)} (${finePercent(converted / clicks)})`} led to a conversion, against ${finePercent(facts.usualRate)} for the same ads elsewhere.`;
    }
  }
}

function inChinese(facts: CaseFacts): string {
  const { count, percent, finePercent } = createFormat('zh', undefined);
  const span = (seconds: number): string => (seconds < 120 ? `${count(seconds)} 秒` : `${count(seconds / 60)} 分钟`);
  switch (facts.signal) {
    case 'timer':
      return `该用户有 ${count(facts.evenClicks)} 次点击间隔均匀，约每 ${span(facts.gapSeconds)}一次${facts.jitterSeconds ? `，误差约 ${span(facts.jitterSeconds)}` : ''}。`;
    case 'under_cap':
      return `该用户有 ${facts.days} 天每天点击${facts.ads === 1 ? '同一广告' : ` ${facts.ads} 个广告各`} ${range(facts, ' 至 ')} 次，而九成用户每天点击同一广告不超过 ${count(facts.usual)} 次。`;
    case 'ring':
    case 'hijacked': {
      const ring = `${count(facts.users)} 个用户先后 ${count(facts.rounds)} 次在 ${facts.minutes} 分钟内一起点击${facts.ads === 1 ? '同一广告' : `相同的 ${facts.ads} 个广告`}。`;
      return facts.signal === 'ring' ? ring : `${ring}其中多数用户另有其他点击，那些点击不在本案之内。`;
    }
    case 'farm':
      return `${count(facts.users)} 个点击很少的用户来自 ${facts.network} 的 ${facts.addresses} 个地址，该网段 ${percent(facts.share)} 的点击集中在 ${facts.ads} 个广告上，而其他来源只有 ${percent(facts.usualShare)}。`;
    case 'few_conversions': {
      const { name, clicks, converted } = facts;
      const where = {
        address: `网段 ${name} 中一个地址`,
        network: `网段 ${name} `,
        slot: `广告位“${name}”`,
        channel: `渠道“${name}”`,
      };
      return `来自${where[facts.by]}的 ${count(facts.users)} 个用户点击了 ${count(clicks)} 次，${converted === 0 ? '没有一次带来转化' : `其中 ${count(converted)} 次（${finePercent(converted / clicks)}）带来转化`}，而相同广告在其他来源的比例为 ${finePercent(facts.usualRate)}。`;
    }
  }
}

function range({ fewest, most }: { fewest: number; most: number }, to: string): string {
  return fewest === most ? String(most) : `${fewest}${to}${most}`;
}
