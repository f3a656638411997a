// What other rules would have done to a day: the registry's own verdict functions, run over the day's log.
import { FILTER_NAMES, VOIDED } from '@/lib/corrections';
import { formatDay } from '@/lib/days';
import { type Rules, RULES } from '@/lib/rules';
import type { Rule } from '@/lib/rules/rule';
import type { ReplayedDay } from '@/lib/schemas/corrections';
import { TextSet } from '@/server/columns/text-set';
import { partOf } from '@/server/corrections/part-of';
import { type Reading, scanLog } from '@/server/click-log/scan';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { COUNTED } from '@/server/store/click-log/entries';
import { listLogRows } from '@/server/store/click-log/rows';
import { getLogEnd } from '@/server/store/corrections/corrections';
import { type LoggedClick, loggedClick, stateKeyOf } from './logged-click';
import { MemoryState } from './memory-state';

/** A larger day is judged from a sample of about this many clicks, with all the clicks of each user who is in it. */
const SAMPLE_CLICKS = 250_000;

type Tally = Record<string, number>;

const emptyTally = (): Tally => Object.fromEntries([COUNTED, ...FILTER_NAMES].map((name) => [name, 0]));

/** One run of some rules over a day, from an empty state. */
class Trial {
  readonly verdicts = emptyTally();
  readonly state = new MemoryState();
  readonly active: Rule[];
  private readonly checks: [name: string, filters: (click: LoggedClick) => boolean][];
  private readonly cappedInLog = new Set<string>();

  constructor(rules: Rules) {
    this.active = (RULES as Rule[]).filter((rule) => rule.verdict(rules));
    this.checks = this.active.map((rule) => {
      const [filters, state] = [rule.verdict(rules)!, this.state.stateFor(rule)];
      return [rule.name, (click) => filters(click, state)];
    });
  }

  judge(click: LoggedClick): void {
    if (click.verdict === 'daily_cap') this.cappedInLog.add(click.user);
    // A block by an admin or from an earlier day would have been there under any rules, and so would a void.
    const wasBlockedAnyway = click.verdict === 'blacklist' && !this.cappedInLog.has(click.user);
    const rule = wasBlockedAnyway ? 'blacklist' : this.checks.find(([, filters]) => filters(click))?.[0];
    this.verdicts[rule ?? (click.verdict === VOIDED ? VOIDED : COUNTED)]!++;
  }
}

export async function replayDay(
  reading: Reading,
  day: number,
  { saved, proposed }: { saved: Rules; proposed: Rules },
  sampleClicks: number = SAMPLE_CLICKS,
): Promise<ReplayedDay> {
  const { store } = reading;
  const days = { from: day, to: day };
  const [rows, logEnd, gaps] = await store.read(
    async (db) => [await listLogRows(db, days), await getLogEnd(db), await findLogGaps(db, days)] as const,
  );
  const clicks = rows.reduce((sum, { entries }) => sum + entries, 0);
  const parts = Math.max(1, Math.ceil(clicks / sampleClicks));

  const [trial, baseline] = [new Trial(proposed), new Trial(saved)];
  // A sample of users would thin out what users share, such as an IP. Such a rule gets a sample of its own.
  const shared = (parts === 1 ? [] : trial.active).flatMap((rule) => {
    const keyOf = stateKeyOf(rule);
    return keyOf === 'user' ? [] : { name: rule.name, keyOf, own: new Trial(proposed) };
  });
  const now = emptyTally();
  const users = new TextSet();
  await scanLog(reading, { days, logEnd }, (row, indexes) => {
    for (const index of indexes) {
      now[row.verdict(index)] = (now[row.verdict(index)] ?? 0) + 1;
      const isSampled = partOf(row.user(index), parts) === 0;
      if (!isSampled && shared.length === 0) continue;
      const click = loggedClick(store.calendar, row, index);
      for (const { keyOf, own } of shared) if (keyOf(click) && partOf(keyOf(click), parts) === 0) own.judge(click);
      if (!isSampled) continue;
      users.numberOf(click.user);
      trial.judge(click);
      baseline.judge(click);
    }
  });

  for (const { name, own } of shared) trial.verdicts[name] = own.verdicts[name]!;
  const byRule = Object.fromEntries(FILTER_NAMES.map((name) => [name, trial.verdicts[name]! * parts]));
  const { [COUNTED]: countedNow, ...byRuleNow } = now;
  const blocked = [...trial.state.blockedUsers].filter((user) => !baseline.state.blockedUsers.has(user)).length;
  return {
    date: formatDay(day),
    clicks,
    users: users.length * parts,
    counted: Math.max(0, clicks - Object.values(byRule).reduce((sum, filtered) => sum + filtered)),
    countedNow: countedNow!,
    byRule,
    byRuleNow,
    blockedUsers: blocked * parts,
    blockedShare: blocked / Math.max(1, users.length),
    estimated: parts > 1,
    incomplete: gaps.length > 0,
  };
}
