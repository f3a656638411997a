// What the optional rules remember. A batch loads the part that it needs from the store, and a correction builds it from
// the click log. Read and write the store only with the control row locked.
import type { CounterKey, JudgedClick, RuleStates } from '@/lib/rules/state';
import type { Rule } from '@/lib/rules/rule';
import {
  addIpUsers,
  deleteIpUsers,
  deleteLastClicks,
  deleteRuleCounters,
  getIpUsers,
  getLastClicks,
  getRuleCounters,
  type IpUser,
  type LastClick,
  type RuleCounter,
  saveLastClicks,
  saveRuleCounters,
} from '@/server/store/batch/rule-state';
import type { Session } from '@/server/store/session';

/** It is also the state that the rule's verdict function is given. */
export interface RuleMemory {
  /** Whether the clicks of different users can have the same key. */
  readonly isShared: boolean;
  /** Clicks with different keys never affect each other under the rule. Null if the rule does not apply to the click. */
  keyOf(click: JudgedClick): string | null;
  load(db: Session, keys: string[]): Promise<void>;
  /** Stores what the rule has changed since `load`. */
  save(db: Session): Promise<void>;
  /** Makes the store hold what this holds for the keys, which may be nothing. */
  replace(db: Session, keys: string[]): Promise<void>;
  /** Call when a click that the rule has just let through is filtered by it after all. */
  retract?(click: JudgedClick): void;
}

/** Undefined for a rule that remembers nothing, and for the blocks and allowances, which belong to each user. */
export function memoryOf({ name, state, counter }: Rule): RuleMemory | undefined {
  if (state === 'ipUsers') return new IpUsers();
  if (state === 'lastClicks') return new LastClicks();
  if (state !== 'counters') return undefined;
  if (!counter) throw new Error(`The rule ${name} has the state "counters", so it needs a "counter".`);
  return new Counters(name, counter);
}

/** The first part is a day or a user, and no id has a control character. */
const toKey = (first: string | number, second: string | number): string => `${first}\0${second}`;

function partsOf<First, Second>(
  keys: string[],
  first: (text: string) => First,
  second: (text: string) => Second,
): [First, Second][] {
  return keys.map((key) => {
    const end = key.indexOf('\0');
    return [first(key.slice(0, end)), second(key.slice(end + 1))];
  });
}

/** The database finds and writes rows much sooner in the order of its own keys. */
const inKeyOrder = <Row>(rows: Map<string, Row>): Row[] => [...rows.keys()].sort().map((key) => rows.get(key)!);

type IpUsersState = RuleStates['ipUsers'];

class IpUsers implements RuleMemory, IpUsersState {
  readonly isShared = true;
  private readonly users = new Map<string, Set<string>>();
  private readonly added = new Map<string, IpUser>();

  keyOf({ day, ip }: JudgedClick): string | null {
    return ip === null ? null : toKey(day, ip);
  }

  get({ day, ip }: Pick<JudgedClick, 'day' | 'ip'>): Set<string> {
    const key = toKey(day, ip!);
    return this.users.get(key) ?? this.users.set(key, new Set()).get(key)!;
  }

  add({ day, ip, user }: JudgedClick): void {
    this.get({ day, ip }).add(user);
    this.added.set(toKey(toKey(day, ip!), user), { day, ip: ip!, user });
  }

  retract(click: JudgedClick): void {
    this.get(click).delete(click.user);
  }

  async load(db: Session, keys: string[]): Promise<void> {
    for (const stored of await getIpUsers(db, partsOf(keys.toSorted(), Number, String)))
      this.get(stored).add(stored.user);
  }

  save(db: Session): Promise<void> {
    return addIpUsers(db, inKeyOrder(this.added));
  }

  async replace(db: Session, keys: string[]): Promise<void> {
    const ipDays = partsOf(keys, Number, String);
    const surplus = (await getIpUsers(db, ipDays)).filter((stored) => !this.get(stored).has(stored.user));
    await deleteIpUsers(db, surplus);
    await addIpUsers(
      db,
      ipDays.flatMap(([day, ip]) => [...this.get({ day, ip })].map((user) => ({ day, ip, user }))),
    );
  }
}

type LastClicksState = RuleStates['lastClicks'];

class LastClicks implements RuleMemory, LastClicksState {
  readonly isShared = false;
  private readonly stored = new Map<string, LastClick>();
  private readonly changed = new Map<string, LastClick>();

  keyOf({ user, ad }: Pick<JudgedClick, 'user' | 'ad'>): string {
    return toKey(user, ad);
  }

  get(click: JudgedClick): number | undefined {
    const key = this.keyOf(click);
    return (this.changed.get(key) ?? this.stored.get(key))?.time;
  }

  set({ user, ad, time }: JudgedClick): void {
    this.changed.set(this.keyOf({ user, ad }), { user, ad, time });
  }

  async load(db: Session, keys: string[]): Promise<void> {
    for (const row of await getLastClicks(db, partsOf(keys.toSorted(), String, Number)))
      this.stored.set(this.keyOf(row), row);
  }

  save(db: Session): Promise<void> {
    return saveLastClicks(db, inKeyOrder(this.changed));
  }

  async replace(db: Session, keys: string[]): Promise<void> {
    await deleteLastClicks(
      db,
      partsOf(
        keys.filter((key) => !this.changed.has(key)),
        String,
        Number,
      ),
    );
    await saveLastClicks(
      db,
      keys.flatMap((key) => this.changed.get(key) ?? []),
    );
  }
}

type CountersState = RuleStates['counters'];

class Counters implements RuleMemory, CountersState {
  readonly isShared: boolean;
  private readonly stored = new Map<string, RuleCounter>();
  private readonly changed = new Map<string, RuleCounter>();

  constructor(
    private readonly rule: string,
    private readonly counter: CounterKey,
  ) {
    this.isShared = !counter.perUser;
  }

  keyOf(click: JudgedClick): string | null {
    const key = this.counter.of(click);
    return key === null ? null : toKey(this.isShared ? '' : click.user, key);
  }

  add(click: JudgedClick): number {
    const counterKey = this.counter.of(click);
    if (counterKey === null) return 0;
    const user = this.isShared ? '' : click.user;
    const key = toKey(user, counterKey);
    const row = this.changed.get(key) ?? this.stored.get(key) ?? { user, counterKey, day: click.day, amount: 0 };
    this.changed.set(key, row);
    row.day = Math.max(row.day, click.day);
    return ++row.amount;
  }

  async load(db: Session, keys: string[]): Promise<void> {
    for (const row of await getRuleCounters(db, this.rule, partsOf(keys.toSorted(), String, String)))
      this.stored.set(toKey(row.user, row.counterKey), row);
  }

  save(db: Session): Promise<void> {
    return saveRuleCounters(db, this.rule, inKeyOrder(this.changed));
  }

  async replace(db: Session, keys: string[]): Promise<void> {
    await deleteRuleCounters(
      db,
      this.rule,
      partsOf(
        keys.filter((key) => !this.changed.has(key)),
        String,
        String,
      ),
    );
    await saveRuleCounters(
      db,
      this.rule,
      keys.flatMap((key) => this.changed.get(key) ?? []),
    );
  }
}
