import { createHash } from 'node:crypto';
import { compareText } from '@/lib/click';
import type { FoundCase } from '@/lib/signals';
import { type ClickSet, timeOf } from './click-set';
import { SIGNALS } from './signals';
import type { Signal, Suspicion } from './signals/signal';

/** Runs every signal. The case with the most clicks comes first, and no click is in two cases. */
export function findCases(set: ClickSet, signals: Signal[] = SIGNALS): FoundCase[] {
  const isTaken = new Uint8Array(set.size);
  const cases: FoundCase[] = [];
  for (const signal of signals) {
    for (const { facts, clicks } of signal(set)) {
      const free = clicks.filter((index) => !isTaken[index]);
      if (free.length * 2 <= clicks.length) continue;
      for (const index of free) isTaken[index] = 1;
      cases.push(toCase(set, { facts, clicks: free }));
    }
  }
  return cases.sort((a, b) => b.clicks.entries.length - a.clicks.entries.length || compareText(a.id, b.id));
}

function toCase(set: ClickSet, { facts, clicks }: Suspicion): FoundCase {
  const { second, entry, user, ad, users } = set;
  clicks.sort((a, b) => second[a]! - second[b]! || entry[a]! - entry[b]!);
  const userIds = [...new Set(clicks.map((index) => user[index]!))].map((each) => users.at(each)).sort(compareText);
  const memberOf = new Map(userIds.map((userId, member) => [users.find(userId), member]));
  const firstAd = clicks.reduce((lowest, index) => Math.min(lowest, ad[index]!), Infinity);
  return {
    id: createHash('sha256')
      .update(JSON.stringify([facts.signal, userIds, firstAd]))
      .digest('hex')
      .slice(0, 12),
    signal: facts.signal,
    userIds,
    facts,
    clicks: {
      entries: clicks.map((index) => entry[index]!),
      times: clicks.map((index) => timeOf(set, index)),
      members: clicks.map((index) => memberOf.get(user[index]!)!),
      ads: clicks.map((index) => ad[index]!),
    },
  };
}
