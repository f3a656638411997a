// Decides which entries a correction changes. It only reads, so a preview is the same plan that a correction runs.
// Whatever must be known for each user is worked out for one part of the users at a time, which bounds the memory.
import { TextSet } from '@/server/columns/text-set';
import { COUNTED } from '@/server/store/click-log/entries';
import type { Chunk } from '@/server/store/corrections/chunks';
import type { OpenedRow } from '@/server/store/corrections/log-row';
import { findCountsAbove, idOfKey, type UserKey } from '@/server/store/corrections/user-counts';
import { inGroups } from '@/server/export/columns';
import { versionOf } from '@/server/store/click-log/rows';
import { requireCounters } from './coverage';
import { EarliestPerKey, type Ranked } from './earliest-per-key';
import { NumberSet } from '@/server/columns/number-set';
import { findOwedClicks } from './owed-clicks';
import { partOf } from './part-of';
import { type Reading, scanLog, type Scope } from '@/server/click-log/scan';
import type { Target } from './target';

const KEYS_PER_READ = 5000;

export interface Limits {
  /** About how many selected clicks are held in memory at a time. */
  partClicks: number;
  /** The most entries that one step changes. `StepSize` makes steps smaller when they take too long. */
  chunkEntries: number;
}

export const LIMITS: Limits = { partClicks: 500_000, chunkEntries: 16_000 };

export class Plan {
  users = 0;
  overCap = 0;
  private chosen = new NumberSet();
  private readonly owed = new NumberSet();
  private readonly days = new Set<number>();
  /** The days that have a chosen click which is counted now. */
  private readonly countedDays = new Set<number>();
  private readonly rowsWithNone = new Set<string>();
  /** The scans that are done, and how many are expected. The second is a guess until the first scan has ended. */
  private scans = { done: 0, all: 10 };

  private constructor(
    private readonly reading: Reading,
    private readonly target: Target,
    private readonly limits: Limits,
  ) {}

  static async make(reading: Reading, target: Target, limits: Limits = LIMITS): Promise<Plan> {
    const plan = new Plan(reading, target, limits);
    await plan.choose();
    return plan;
  }

  get entries(): number {
    return this.chosen.size;
  }

  /** `indexes` are those of the chunk's entries in `row`. */
  forEachChunk(onChunk: (chunk: Chunk, row: OpenedRow, indexes: number[]) => void | Promise<void>): Promise<void> {
    const { target, limits } = this;
    return this.scan(this.narrowedScope(), async (row, all) => {
      const { day, kind, source } = row.stored;
      const chosen = all.filter((index) => this.chosen.has(row.number(index)));
      for (let start = 0; start < chosen.length; start += limits.chunkEntries) {
        const indexes = chosen.slice(start, start + limits.chunkEntries);
        const entries = indexes.map((index) => {
          const [number, before] = [row.number(index), row.verdict(index)];
          const isOwed = before === COUNTED ? this.owed.has(number) : (target.returnsOwed?.(row, index) ?? false);
          return { number, before, after: target.newVerdict(number), isOwed };
        });
        await onChunk({ firstNumber: entries[0]!.number, day, kind, source, entries }, row, indexes);
      }
    });
  }

  private async choose(): Promise<void> {
    const selected = await this.select();
    await this.reading.store.read((db) => requireCounters(db, this.days));
    const parts = Math.ceil(selected.size / this.limits.partClicks);
    this.scans.all = 2 + parts;
    const { cap = null } = this.target;
    if (cap === null) this.chosen = selected;
    for (let part = 0; part < parts; part++) {
      const users = new TextSet();
      const earliest = cap === null ? undefined : new EarliestPerKey(cap);
      await this.scan({ ...this.narrowedScope(), kinds: ['clicks'] }, (row, indexes) => {
        const { day } = row.stored;
        for (const index of indexes) {
          const number = row.number(index);
          if (!selected.has(number) || partOf(row.user(index), parts) !== part) continue;
          const user = users.numberOf(row.user(index));
          earliest?.add({ day, user, ad: row.facts.ad[index]!, order: row.facts.time[index]!, number });
        }
      });
      this.users += earliest ? await this.chooseWithinCap(earliest, users, cap!) : users.length;
      const waiting = {
        ...this.reading,
        onProgress: () => this.reading.onProgress?.(this.scans.done / this.scans.all),
      };
      for (const day of this.countedDays) await findOwedClicks(waiting, day, users, this.owed);
    }
    this.overCap = selected.size - this.chosen.size;
  }

  private async select(): Promise<NumberSet> {
    const selected = new NumberSet();
    await this.scan(this.target.scope, (row, indexes) => {
      const { day, kind, entries } = row.stored;
      const wanted = indexes.filter((index) => this.target.selects(row, index));
      for (const index of wanted) selected.add(row.number(index));
      if (wanted.length === 0 && indexes.length === entries) this.rowsWithNone.add(versionOf(row.stored));
      if (wanted.length === 0 || kind !== 'clicks') return;
      this.days.add(day);
      if (wanted.some((index) => row.verdict(index) === COUNTED)) this.countedDays.add(day);
    });
    return selected;
  }

  /** Chooses each key's earliest clicks, as many as the cap has room for. Resolves to how many users get any. */
  private async chooseWithinCap(earliest: EarliestPerKey, users: TextSet, cap: number): Promise<number> {
    const keyOf = ([first]: Ranked[]): UserKey => ({ day: first!.day, user: users.at(first!.user), ad: first!.ad });
    const chosenUsers = new NumberSet();
    for await (const groups of inGroups(earliest.takeGroups(), KEYS_PER_READ)) {
      // A key that has room for the largest group has room for its own, so its count need not be known.
      const safeCount = cap - Math.max(...groups.map(({ length }) => length));
      const counts = await this.reading.store.read((db) => findCountsAbove(db, groups.map(keyOf), safeCount));
      for (const group of groups) {
        const room = cap - (counts.get(idOfKey(keyOf(group)))?.counted ?? 0);
        for (const { number, user } of group.slice(0, Math.max(0, room))) {
          this.chosen.add(number);
          chosenUsers.add(user);
        }
      }
      await this.reading.onProgress?.(this.scans.done / this.scans.all);
    }
    return chosenUsers.size;
  }

  private narrowedScope(): Scope {
    const { scope } = this.target;
    return { ...scope, wants: (row) => !this.rowsWithNone.has(versionOf(row)) && (scope.wants?.(row) ?? true) };
  }

  private async scan(scope: Scope, onRow: Parameters<typeof scanLog>[2]): Promise<void> {
    const { store, onProgress } = this.reading;
    await scanLog(
      { store, onProgress: (share) => onProgress?.((this.scans.done + share) / this.scans.all) },
      scope,
      onRow,
    );
    this.scans.done++;
  }
}
