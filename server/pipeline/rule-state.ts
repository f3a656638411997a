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
  /** A key may be given more than once. Rows are read, and later saved, in the order of the keys. */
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
  key: string,
  first: (text: string) => First,
  second: (text: string) => Second,
): [First, Second] {
  const end = key.indexOf('\0');
  return [first(key.slice(0, end)), second(key.slice(end + 1))];
}

/** An entry for each key that was asked for, in that order. */
abstract class Entries<Entry> {
  private readonly byKey = new Map<string, Entry>();

  async load(db: Session, keys: string[]): Promise<void> {
    for (const key of keys) this.entry(key);
    await this.fillEntries(db);
  }

  protected get entries(): Entry[] {
    return [...this.byKey.values()];
  }

  protected entry(key: string): Entry {
    let entry = this.byKey.get(key);
    if (!entry) this.byKey.set(key, (entry = this.emptyEntry(key)));
    return entry;
  }

  protected abstract emptyEntry(key: string): Entry;
  protected abstract fillEntries(db: Session): Promise<void>;
}

type IpUsersState = RuleStates['ipUsers'];

interface IpDay {
  day: number;
  ip: string;
  users: Set<string>;
  added: IpUser[];
}

class IpUsers extends Entries<IpDay> implements RuleMemory, IpUsersState {
  readonly isShared = true;

  keyOf({ day, ip }: Pick<JudgedClick, 'day' | 'ip'>): string | null {
    return ip === null ? null : toKey(day, ip);
  }

  get(click: Pick<JudgedClick, 'day' | 'ip'>): Set<string> {
    return this.entry(this.keyOf(click)!).users;
  }

  add(click: JudgedClick): void {
    const [{ day, ip, users, added }, { user }] = [this.entry(this.keyOf(click)!), click];
    users.add(user);
    added.push({ day, ip, user });
  }

  retract(click: JudgedClick): void {
    this.get(click).delete(click.user);
  }

  protected async fillEntries(db: Session): Promise<void> {
    for (const stored of await getIpUsers(db, this.entries)) this.get(stored).add(stored.user);
  }

  save(db: Session): Promise<void> {
    return addIpUsers(
      db,
      this.entries.flatMap(({ added }) => added),
    );
  }

  async replace(db: Session, keys: string[]): Promise<void> {
    const ipDays = keys.map((key) => this.entry(key));
    const surplus = (await getIpUsers(db, ipDays)).filter((stored) => !this.get(stored).has(stored.user));
    await deleteIpUsers(db, surplus);
    await addIpUsers(
      db,
      ipDays.flatMap(({ day, ip, users }) => [...users].map((user) => ({ day, ip, user }))),
    );
  }

  protected emptyEntry(key: string): IpDay {
    const [day, ip] = partsOf(key, Number, String);
    return { day, ip, users: new Set(), added: [] };
  }
}

/** A row that is `absent` has only its key. */
type Held<Row> = Row & { state: 'absent' | 'stored' | 'changed' };

const isChanged = ({ state }: Held<object>): boolean => state === 'changed';

/** Entries that are one stored row each. */
abstract class Rows<Row extends object> extends Entries<Held<Row>> {
  save(db: Session): Promise<void> {
    return this.saveRows(db, this.entries.filter(isChanged));
  }

  async replace(db: Session, keys: string[]): Promise<void> {
    const rows = keys.map((key) => this.entry(key));
    const unused = rows.filter((row) => !isChanged(row));
    await this.deleteRows(db, unused);
    await this.saveRows(db, rows.filter(isChanged));
  }

  protected abstract saveRows(db: Session, rows: Row[]): Promise<void>;
  protected abstract deleteRows(db: Session, rows: Row[]): Promise<void>;
}

type LastClicksState = RuleStates['lastClicks'];

class LastClicks extends Rows<LastClick> implements RuleMemory, LastClicksState {
  readonly isShared = false;

  keyOf({ user, ad }: Pick<JudgedClick, 'user' | 'ad'>): string {
    return toKey(user, ad);
  }

  get(click: JudgedClick): number | undefined {
    const { state, time } = this.entry(this.keyOf(click));
    return state === 'absent' ? undefined : time;
  }

  set(click: JudgedClick): void {
    const row = this.entry(this.keyOf(click));
    row.time = click.time;
    row.state = 'changed';
  }

  protected async fillEntries(db: Session): Promise<void> {
    for (const row of await getLastClicks(db, this.entries))
      Object.assign(this.entry(this.keyOf(row)), { time: row.time, state: 'stored' });
  }

  protected saveRows = saveLastClicks;
  protected deleteRows = deleteLastClicks;

  protected emptyEntry(key: string): Held<LastClick> {
    const [user, ad] = partsOf(key, String, Number);
    return { user, ad, time: NaN, state: 'absent' };
  }
}

type CountersState = RuleStates['counters'];

class Counters extends Rows<RuleCounter> implements RuleMemory, CountersState {
  readonly isShared: boolean;

  constructor(
    private readonly rule: string,
    private readonly counter: CounterKey,
  ) {
    super();
    this.isShared = !counter.perUser;
  }

  keyOf(click: JudgedClick): string | null {
    const key = this.counter.of(click);
    return key === null ? null : toKey(this.isShared ? '' : click.user, key);
  }

  add(click: JudgedClick): number {
    const key = this.keyOf(click);
    if (key === null) return 0;
    const row = this.entry(key);
    row.day = row.state === 'absent' ? click.day : Math.max(row.day, click.day);
    row.state = 'changed';
    return ++row.amount;
  }

  protected async fillEntries(db: Session): Promise<void> {
    for (const row of await getRuleCounters(db, this.rule, this.entries))
      Object.assign(this.entry(toKey(row.user, row.counterKey)), { day: row.day, amount: row.amount, state: 'stored' });
  }

  protected saveRows(db: Session, rows: RuleCounter[]): Promise<void> {
    return saveRuleCounters(db, this.rule, rows);
  }

  protected deleteRows(db: Session, rows: RuleCounter[]): Promise<void> {
    return deleteRuleCounters(db, this.rule, rows);
  }

  protected emptyEntry(key: string): Held<RuleCounter> {
    const [user, counterKey] = partsOf(key, String, String);
    return { user, counterKey, day: 0, amount: 0, state: 'absent' };
  }
}
