// What other rules would have done to a day: the judge, run over the day's log with them.
import { FILTER_NAMES } from '@/lib/corrections';
import { formatDay } from '@/lib/days';
import type { Rules } from '@/lib/rules';
import type { ReplayedDay } from '@/lib/schemas/corrections';
import { type Reading, scanLog } from '@/server/click-log/scan';
import { isAutomatic } from '@/server/store/blacklist/history';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { COUNTED } from '@/server/store/click-log/entries';
import { getLogEnd } from '@/server/store/click-log/rows';
import { unstoredCorrection } from '@/server/store/corrections/corrections';
import { History } from './history';
import { Stretch } from './judge/stretch';

/** A larger day is judged from a sample of about this many clicks, with all the clicks of each user who is in it. */
const SAMPLE_CLICKS = 250_000;

const emptyTally = (): Record<string, number> =>
  Object.fromEntries([COUNTED, ...FILTER_NAMES].map((name) => [name, 0]));

export async function replayDay(
  reading: Reading,
  day: number,
  { saved, proposed }: { saved: Rules; proposed: Rules },
  sampleClicks: number = SAMPLE_CLICKS,
): Promise<ReplayedDay> {
  const { store } = reading;
  const days = { from: day, to: day };
  const [logEnd, gaps] = await store.read(async (db) => [await getLogEnd(db), await findLogGaps(db, days)] as const);
  const now = emptyTally();
  let clicks = 0;
  await scanLog(reading, { days, logEnd }, (row, indexes) => {
    clicks += indexes.length;
    for (const index of indexes) now[row.verdict(index)]!++;
  });
  const parts = Math.max(1, Math.ceil(clicks / sampleClicks));

  async function judgeSample(
    rules: Rules,
  ): Promise<{ verdicts: Record<string, number>; users: number; blocked: Set<string> }> {
    const history = await store.read((db) => History.read(db, store.calendar, unstoredCorrection('undo', {}, logEnd)));
    for (const period of history.periods) period.now = rules;
    history.uncovered.clear();
    // What the rules remember of other days is not read.
    history.hasLostState = true;
    const includes = (user: string): boolean => hashOf(user) % parts === 0;
    const subjects = { includes, from: 0, days: new Set([day]), whole: new Map<string, number>(), staysInDays: true };
    const { users } = await Stretch.judge(reading, history, subjects);
    const [verdicts, blocked] = [emptyTally(), new Set<string>()];
    for (const { id, clicks, events } of users.values()) {
      for (const { verdict, number } of clicks) if (number < logEnd) verdicts[verdict!]!++;
      const blocks = events.filter((event) => event.action === 'block' && isAutomatic(event));
      if (blocks.some(({ entry }) => clicks.some(({ number }) => number === entry))) blocked.add(id);
    }
    return { verdicts, users: users.size, blocked };
  }

  const baseline = await judgeSample(saved);
  const { verdicts, users, blocked } = await judgeSample(proposed);
  const byRule = Object.fromEntries(FILTER_NAMES.map((name) => [name, verdicts[name]! * parts]));
  const { [COUNTED]: countedNow, ...byRuleNow } = now;
  const newlyBlocked = [...blocked].filter((user) => !baseline.blocked.has(user)).length;
  return {
    date: formatDay(day),
    clicks,
    users: users * parts,
    counted: Math.max(0, clicks - Object.values(byRule).reduce((sum, filtered) => sum + filtered)),
    countedNow: countedNow!,
    byRule,
    byRuleNow,
    blockedUsers: newlyBlocked * parts,
    blockedShare: newlyBlocked / Math.max(1, users),
    estimated: parts > 1,
    incomplete: gaps.length > 0,
  };
}

function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return Math.imul(hash, 0xc2b2ae35) >>> 8;
}
