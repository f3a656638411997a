import type { Impression } from '@/lib/click';
import { MINUTE_MS, minuteOf } from '@/lib/days';
import { byName, LABEL_NAMES } from '@/lib/fields';

/** Impressions that differ only in their time within a minute. `time` is the start of that minute. */
export type ImpressionCount = Impression & { count: number };

/** A stream may have a hundred impressions for each click, so they are summed as they are read. */
export class ImpressionCounts {
  total = 0;
  private readonly counts = new Map<string, ImpressionCount>();

  /** How many different counts it holds, which is what costs memory and time. */
  get size(): number {
    return this.counts.size;
  }

  add(impression: Impression, count: number = 1): void {
    const { time, province, city, ad } = impression;
    const minute = minuteOf(time);
    // No value can hold a control character, so this separator is safe.
    let key = `${minute}\n${province}\n${city}\n${ad}`;
    for (const name of LABEL_NAMES) key += `\n${impression[name] ?? ''}`;
    const known = this.counts.get(key);
    if (known) {
      known.count += count;
    } else {
      const labels = byName(LABEL_NAMES, (name) => impression[name] ?? null);
      this.counts.set(key, { time: minute * MINUTE_MS, province, city, ad, ...labels, count });
    }
    this.total += count;
  }

  [Symbol.iterator](): Iterator<ImpressionCount> {
    return this.counts.values();
  }
}
