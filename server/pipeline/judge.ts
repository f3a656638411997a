// The rules. Pure: clicks are judged one by one, in arrival order, against state that was read beforehand.
import type { Click } from '@/lib/click';
import { RULE_NAMES, type RuleName } from '@/lib/rules';
import type { BlockState, NewBlock } from '@/server/store/blacklist/blocks';
import type { Batch } from './batch';
import type { Ledger } from './ledger';
import type { Crowds, Repeats } from './memories';
import type { RuleBook } from './rule-book';

/** A verdict is the index in RULE_NAMES of the rule that filtered the click, or this. */
export const COUNTED = -1;
export const VERDICT = Object.fromEntries(RULE_NAMES.map((name, index) => [name, index])) as Record<RuleName, number>;

export interface Block extends BlockState {
  /** Clicks that it filtered in this batch. */
  filtered: number;
}

/** Judging changes it in place. The arrays are in the order of the batch's users. */
export interface RuleState {
  blocks: (Block | undefined)[];
  /** A user with no ledger is known to stay within the cap, and in or out of the blacklist, all through the batch. */
  ledgers: (Ledger | undefined)[];
  crowds: Crowds | null;
  repeats: Repeats | null;
}

export type BlacklistEvent = { block: NewBlock } | { expired: BlockState };

export interface Judgement {
  verdicts: Int32Array;
  /** In the order they happened. */
  events: BlacklistEvent[];
}

/** A block that has lapsed still filters a late click from the time it covered. */
export function covers({ clickedAt, expiresAt, lapsed }: BlockState, time: number): boolean {
  return expiresAt === null || (time < expiresAt && (!lapsed || time >= clickedAt!));
}

export function judge(batch: Batch, rules: RuleBook, { blocks, ledgers, crowds, repeats }: RuleState): Judgement {
  const { clicks, users } = batch;
  const events: BlacklistEvent[] = [];

  function isBlocked(user: number, time: number): boolean {
    const block = blocks[user];
    if (!block) return false;
    if (covers(block, time)) {
      block.filtered++;
      return true;
    }
    if (!block.lapsed) {
      block.lapsed = true;
      ledgers[user]!.renew();
      events.push({ expired: block });
    }
    return false;
  }

  function blockFor(click: Click, user: number): void {
    const expiresAt = rules.blockMs === null ? null : click.time + rules.blockMs;
    blocks[user] = { user: click.user, clickedAt: click.time, expiresAt, lapsed: false, filtered: 0 };
    ledgers[user]!.settle();
    events.push({ block: { user: click.user, reason: 'daily_cap', expiresAt, click } });
  }

  function verdictOf(place: number): number {
    const time = clicks.time[place]!;
    const user = batch.user[place]!;
    const day = batch.day[place]!;
    const ad = batch.ad[place]!;
    const ip = place < clicks.ips.length ? clicks.ips[place]! : null;
    if (isBlocked(user, time)) return VERDICT.blacklist;
    if (ip !== null && !rules.exemptIps.has(ip)) {
      if (rules.refusedIps.has(ip)) return VERDICT.refused_ip;
      if (crowds && !crowds.admits(day, ip, users.at(user))) return VERDICT.crowded_ip;
    }
    const count = ledgers[user]?.open(day, ad);
    if (count && count.spent >= rules.cap) {
      if (!rules.trustedUsers.has(users.at(user))) blockFor(clicks.at(place), user);
      return VERDICT.daily_cap;
    }
    if (count) count.spent++;
    if (repeats && !repeats.admits(users.at(user), ad, time)) return VERDICT.repeat;
    if (count) count.counted++;
    return COUNTED;
  }

  const verdicts = new Int32Array(clicks.length);
  for (let place = 0; place < verdicts.length; place++) verdicts[place] = verdictOf(place);
  return { verdicts, events };
}
