import { dimensionNamed } from '@/lib/dimensions';
import { defineMessages } from '@/lib/i18n/define-messages';
import type { Format } from '@/lib/i18n/format';
import type { Language } from '@/lib/i18n/language';
import type { Change } from '@/lib/views/changes';
import type { Subject } from '@/lib/views/rows';

export const changeMessages = defineMessages({
  en: {
    title: 'What changed',
    against: (clicks: string, before: string) => `${clicks} counted clicks, against ${before} in the period before`,
    nothing: 'No segment changed much more than the whole.',
    unknown: 'There is no earlier period to compare with.',
    partial: 'The click log was not read, so some segments were not tried.',
    part: (dimension: string, name: string) => `${dimension} ${name}`,
    and: ' with ',
    moved: (segment: string, isUp: boolean, share: string, before: string, clicks: string) =>
      `${segment} ${isUp ? 'rose' : 'fell'} by ${share}, from ${before} to ${clicks} clicks.`,
    began: (segment: string, clicks: string) => `${segment} is new, with ${clicks} clicks.`,
    stopped: (segment: string, before: string) => `${segment} stopped, from ${before} clicks to none.`,
  },
  zh: {
    title: '有什么变化',
    against: (clicks, before) => `有效点击 ${clicks} 次，上一周期为 ${before} 次`,
    nothing: '没有哪个细分的变化明显大于整体。',
    unknown: '没有可对比的上一周期。',
    partial: '未读取点击日志，因此部分细分未参与比较。',
    part: (dimension, name) => `${dimension}“${name}”`,
    and: '在',
    moved: (segment, isUp, share, before, clicks) =>
      `${segment}${isUp ? '上升' : '下降'} ${share}，从 ${before} 次变为 ${clicks} 次。`,
    began: (segment, clicks) => `${segment}为新增，有 ${clicks} 次点击。`,
    stopped: (segment, before) => `${segment}已无点击，此前为 ${before} 次。`,
  },
});

/** Such as `Channel app with province Hubei`. */
export function describeSegment(subjects: Subject[], lang: Language): string {
  const t = changeMessages[lang];
  const parts = subjects.map(({ ad, province, city, group }, index) => {
    const { singular } = dimensionNamed(group?.dimension ?? (ad ? 'ad' : city ? 'city' : 'province')).labels[lang];
    const name = ad
      ? ad.name
        ? `${ad.adId} (${ad.name})`
        : ad.adId
      : (group ?? city ?? province)![lang === 'zh' ? 'zh' : 'name']!;
    return t.part(index === 0 ? singular : singular.toLowerCase(), name);
  });
  return parts.join(t.and);
}

export function describeChange(
  { subjects, clicks, clicksBefore }: Pick<Change, 'subjects' | 'clicks' | 'clicksBefore'>,
  lang: Language,
  { count, percent }: Format,
): string {
  const t = changeMessages[lang];
  const segment = describeSegment(subjects, lang);
  if (clicksBefore === 0) return t.began(segment, count(clicks));
  if (clicks === 0) return t.stopped(segment, count(clicksBefore));
  const share = percent(Math.abs(clicks / clicksBefore - 1));
  return t.moved(segment, clicks > clicksBefore, share, count(clicksBefore), count(clicks));
}
