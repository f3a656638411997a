import type { Sentence } from '@/lib/i18n/define-messages';
import { quote } from '@/server/input/problem';

/** Names are compared exactly, so a second spelling of one advertiser would get a statement and a budget of its own. */
export function noteSimilarAdvertisers(names: (string | null | undefined)[]): Sentence[] {
  const spellings = new Map<string, string>();
  for (const name of new Set(names)) {
    if (!name) continue;
    const key = name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s\p{P}]/gu, '');
    const other = spellings.get(key);
    if (other) {
      const [first, second] = [quote(other), quote(name)];
      return [
        {
          en: `${first} and ${second} are two advertisers, with a statement each. If they are one, spell it in one way.`,
          zh: `${first} 和 ${second} 是两个广告主，各有一份对账单。如果是同一个，请统一写法。`,
        },
      ];
    }
    spellings.set(key, name);
  }
  return [];
}
