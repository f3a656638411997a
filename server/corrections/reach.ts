// Finds whose clicks a correction can change at first hand, and judges them a part at a time, which bounds the memory.
// The judge itself finds the users who are affected through them.
import { ALL_DAYS, formatDay, HOUR_MS } from '@/lib/days';
import { RULES } from '@/lib/rules';
import type { Rule } from '@/lib/rules/rule';
import { type Reading, scanLog } from '@/server/click-log/scan';
import { NumberSet } from '@/server/columns/number-set';
import { TextSet } from '@/server/columns/text-set';
import { AppError } from '@/server/errors';
import { listUsersAbove } from '@/server/store/batch/user-counts';
import { eachEvent } from '@/server/store/blacklist/history';
import { listLogRows, type LogRow } from '@/server/store/click-log/rows';
import { eachChunk } from '@/server/store/corrections/chunks';
import { findDamagedDays } from '@/server/store/corrections/coverage';
import type { RuleChange } from '@/server/store/corrections/rule-changes';
import { sql } from '@/server/store/session';
import type { History } from './history';
import { Stretch, type Subjects } from './judge/stretch';
import { Click, User } from './judge/user';
import { type Selector, selectorOf } from './selector';

/** The first part is sized for users with this many clicks. The later ones follow what was found. */
const GUESSED_CLICKS_PER_USER = 500;

export interface Limits {
  /** About how many clicks are held in memory at a time. */
  partClicks: number;
  /** The most clicks that one step changes. Steps are smaller while batches wait for them. */
  stepClicks: number;
}

export const LIMITS: Limits = { partClicks: 500_000, stepClicks: 250_000 };

export interface Reach extends Pick<Subjects, 'from' | 'days' | 'takenOut'> {
  users: TextSet;
  /** The first so many of `users` are those whom the step blocked or unblocked. */
  named: number;
  /** How many clicks the log has on `days`. */
  clicks: number;
}

export async function findReach(reading: Reading, history: History): Promise<Reach> {
  const { store } = reading;
  const { correction, subject, ruleChange } = history;
  const users = new TextSet();
  if (correction.basis!.repeats) return { users, named: 0, from: 0, days: null, clicks: 0 };
  for (const { user } of history.draftEvents) users.numberOf(user);
  if (subject.selection.block || subject.selection.unblock)
    await store.read(async (db) => {
      for await (const { user } of eachEvent(db, sql`h.correction_id = ${subject.id}`)) users.numberOf(user);
    });
  const named = users.length;

  const [rows, damaged] = await store.read(
    async (db) => [await listLogRows(db, ALL_DAYS), await findDamagedDays(db)] as const,
  );
  const takenOut = subject.selection.importId;
  let from = subject.logEnd;
  let selectors: Selector[] = [];
  if (ruleChange) {
    from = ruleChange.firstNumber;
    selectors = await selectorsOfRuleChange(reading, history, ruleChange, rows, users);
  } else if (takenOut !== undefined) {
    from = Math.min(from, rows.find(({ source }) => source === takenOut)?.id ?? from);
    selectors = [{ wants: ({ source }) => source === takenOut, selects: () => true }];
  } else if (!subject.selection.undoBlock) {
    selectors = [await store.read((db) => selectorOf(db, store.calendar, subject))];
  }
  const isResumed = correction.state !== 'waiting' || history.attempts.length > 1;
  if (isResumed) selectors.push(await selectorOfUnfinishedWork(reading, history));

  const wants = (row: LogRow): boolean => selectors.some((selector) => selector.wants(row));
  await scanLog(reading, { days: ALL_DAYS, logEnd: Infinity, wants }, (row, indexes) => {
    for (const { wants, selects } of selectors)
      if (wants(row.stored)) for (const index of indexes) if (selects(row, index)) users.numberOf(row.user(index));
  });
  // What the optional rules remember, and what was left unfinished, may lie on any day.
  const needsAllDays = isResumed || ((ruleChange ?? takenOut) !== undefined && history.statefulRules.length > 0);
  const days = new Set(rows.filter((row) => needsAllDays || wants(row)).map(({ day }) => day));
  const day = damaged.find((one) => days.has(one));
  // What a correction did before it met the damage can still be undone.
  if (day !== undefined && correction.kind !== 'undo')
    throw new AppError(
      'click_log_damaged',
      `The click log and the sums disagree on ${formatDay(day)}; run "adpulse verify".`,
      500,
    );
  const read = rows.filter(({ day }) => days.has(day));
  const clicks = read.reduce((sum, { entries }) => sum + entries, 0);
  return { users, named, from, takenOut, clicks, days: read.length === rows.length ? null : days };
}

/** Whether a row may hold clicks that came after the change. The margin is for instances whose clocks differ. */
export const isWrittenSince = ({ id, writtenAt }: LogRow, { firstNumber, at }: RuleChange): boolean =>
  id >= firstNumber || writtenAt >= at - HOUR_MS;

/** A user's first different verdict comes from a rule whose settings differ, so the others need not be judged again. */
async function selectorsOfRuleChange(
  { store }: Reading,
  history: History,
  change: RuleChange,
  rows: LogRow[],
  users: TextSet,
): Promise<Selector[]> {
  const changed = (RULES as Rule[]).filter(({ settings }) =>
    Object.keys(settings).some((name) => name in change.changes),
  );
  const periods = history.periods.filter(({ auditId }) => auditId >= change.auditId);
  const wants = (row: LogRow): boolean => isWrittenSince(row, change);
  const lowerCaps = periods.flatMap(({ before, now }) =>
    (now.dailyCap ?? Infinity) < (before.dailyCap ?? Infinity) ? now.dailyCap! : [],
  );
  for (const day of new Set(lowerCaps.length > 0 ? rows.filter(wants).map(({ day }) => day) : []))
    for (const user of await store.read((db) => listUsersAbove(db, day, Math.min(...lowerCaps)))) users.numberOf(user);

  // The clicks past the cap of a block that was undone may have been counted since.
  const blocks = sql`h.reason = 'daily_cap' AND h.entry_number >= ${change.firstNumber}`;
  if (changed.some(({ state }) => state === 'allowances'))
    await store.read(async (db) => {
      for await (const { user } of eachEvent(db, blocks)) users.numberOf(user);
    });

  const names = changed.map(({ name }) => name);
  const changesMemory = history.statefulRules.some((rule) => changed.includes(rule));
  const stateless = changed
    .filter(({ state }) => state === 'none')
    .flatMap((rule) => periods.flatMap(({ now }) => rule.verdict(now) ?? []));
  const nobody = new User('', 0, false);
  const selects: Selector['selects'] = (row, index) => {
    if (row.number(index) < change.firstNumber) return false;
    if (changesMemory || names.includes(row.verdict(index))) return true;
    if (stateless.length === 0) return false;
    const click = new Click(
      store.calendar,
      row,
      index,
      '',
      Object.assign(nobody, { id: row.user(index) }),
      undefined,
      false,
    );
    return stateless.some((filters) => filters(click, undefined));
  };
  // A restore hides the verdict that the rules gave, and it kept to the cap of its time.
  const restores = history.decisions.filter(
    ({ isVoid, correction }) => !isVoid && correction.logEnd >= change.firstNumber,
  );
  return [{ wants, selects }, ...restores.map(({ selector }) => selector)];
}

/** An interrupted run may have changed the very clicks by which a user was found, and batches have judged on since. */
async function selectorOfUnfinishedWork({ store }: Reading, { attempts, correction }: History): Promise<Selector> {
  const changed = new NumberSet();
  for (const id of attempts)
    for await (const { numbers } of eachChunk(store, id)) numbers.forEach((one) => changed.add(one));
  return {
    wants: () => true,
    selects: (row, index) => row.number(index) >= correction.logEnd || changed.has(row.number(index)),
  };
}

/**
 * Calls `onPart` with each judged part, and with the shares of the users that come before it and that it ends at. A part
 * comes again if `onPart` has caught up with clicks for which more must be read.
 */
export async function judgeInParts(
  reading: Reading,
  history: History,
  { users, named, clicks, ...reach }: Reach,
  { partClicks }: Limits,
  onPart: (stretch: Stretch, shares: [start: number, end: number]) => Promise<void>,
): Promise<void> {
  let clicksPerUser = Math.min(GUESSED_CLICKS_PER_USER, named > 0 ? Infinity : clicks / users.length);
  for (let start = 0; start < users.length;) {
    const [first, end] = [start, Math.min(users.length, start + Math.ceil(partClicks / Math.max(1, clicksPerUser)))];
    const whole = new Map<string, number>();
    for (let at = first; at < Math.min(end, named); at++) whole.set(users.at(at), reach.from);
    function includes(user: string): boolean {
      const at = users.find(user);
      return at >= first && at < end;
    }
    const { store, onProgress } = reading;
    const scanning = {
      store,
      onProgress: (share: number) => onProgress?.((first + share * (end - first)) / users.length),
    };
    for (let isFinal = false; !isFinal;) {
      const stretch = await Stretch.judge(scanning, history, { ...reach, includes, whole });
      if (stretch.wanted.size === 0) await onPart(stretch, [first / users.length, end / users.length]);
      for (const [user, from] of stretch.wanted) whole.set(user, Math.min(from, whole.get(user) ?? from));
      [isFinal, clicksPerUser] = [stretch.wanted.size === 0, stretch.clicks / (end - first)];
    }
    start = end;
  }
}
