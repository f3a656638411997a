// Finds the best click for each of some conversions. "Best" is one fixed order of all clicks, so it makes no difference
// in which order they are met, and a new click has to be compared only with the best so far.
import type { Calendar } from '@/lib/calendar';
import { compareText } from '@/lib/click';
import { ALL_DAYS, DAY_MS } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import { COUNTED } from '@/server/store/click-log/entries';
import { inReadableGroups, listLogRows, type LogRow, readLogRows, versionOf } from '@/server/store/click-log/rows';
import { AdOwners } from './advertisers';
import { Credits } from './credits';
import { CLICK_KEYS, type FoundClick, nameClicks, type StoredConversion } from './rows';
import { findUncoveredDays, type UncoveredDay } from '@/server/store/corrections/coverage';
import { OpenedRow } from '@/server/store/corrections/log-row';
import type { Session } from '@/server/store/session';
import { type KeyedRow, readKeys, RowFilters } from './log-keys';
import { type LookupField, lookupOf } from './lookup-keys';
import { reasonAgainst } from './orders';

/** What a process may remember of one store's log between searches. */
export class SearchMemory {
  readonly filters = new RowFilters();
  readonly daysWithoutOldCredits = new Set<number>();
}

/** Runs one short piece of a search, in a transaction of its own or in the caller's. */
export type Read = <T>(work: (db: Session) => Promise<T>) => Promise<T>;

/** How long after a conversion a click may be and still explain it. A user's much later click has nothing to do with it. */
export function horizonOf(field: LookupField, windowDays: number): number {
  return (field === 'user' ? windowDays : 365) * DAY_MS;
}

/** The ranks of a click, best first. Within a rank, the click that is nearest in time is better. */
const [CREDITABLE, IN_WINDOW, ELSEWHERE, NONE] = [0, 1, 2, 3];
const MASK_BITS = 22;

interface Wanted {
  conversion: StoredConversion;
  field: LookupField;
  hash: number;
  horizon: number;
  best: FoundClick | null;
  rank: number;
  distance: number;
}

/** The conversions that are looked for by one text. */
interface Key {
  field: LookupField;
  text: string;
  wanted: Wanted[];
  /** The last row for which `isOpen` was worked out, which says whether the row could help any of them. */
  row?: LogRow;
  isOpen?: boolean;
}

export class ClickSearch {
  private readonly wanted: Wanted[] = [];
  private readonly keysByHash = new Map<number, Key[]>();
  /** A bit for each of the hashes, which turns most clicks away far quicker than the map. */
  private readonly mask = new Int32Array(1 << (MASK_BITS - 5));
  private readonly fields = new Set<LookupField>();
  private readonly credits: Credits;
  private ties: [Wanted, FoundClick][] = [];

  private constructor(
    private readonly memory: SearchMemory,
    private readonly owners: AdOwners,
    private readonly uncovered: Map<number, UncoveredDay>,
    conversions: StoredConversion[],
  ) {
    this.credits = new Credits(memory.daysWithoutOldCredits);
    for (const conversion of conversions) {
      const [{ field, text }, hash] = [lookupOf(conversion), conversion.lookupHash];
      // One whose click id was erased is looked for by its click's user, and must still reach that click.
      const horizon = horizonOf(conversion.user === null ? 'clickId' : field, conversion.windowDays);
      const wanted = { conversion, field, hash, horizon, best: null, rank: NONE, distance: Infinity };
      this.wanted.push(wanted);
      if (text === null) continue;
      this.fields.add(field);
      this.mask[hash >>> (32 - MASK_BITS + 5)]! |= 1 << hash;
      const keys = this.keysByHash.get(hash) ?? [];
      const key = keys.find((one) => one.field === field && one.text === text);
      if (key) key.wanted.push(wanted);
      else this.keysByHash.set(hash, [...keys, { field, text, wanted: [wanted] }]);
    }
  }

  static async start(
    db: Session,
    calendar: Calendar,
    memory: SearchMemory,
    conversions: StoredConversion[],
  ): Promise<ClickSearch> {
    return new ClickSearch(memory, await AdOwners.of(db, calendar, conversions), await readUncovered(db), conversions);
  }

  /** The best click of each conversion, by the conversion's id. */
  results(): Map<number, FoundClick | null> {
    return new Map(this.wanted.map(({ conversion, best }) => [conversion.id, best]));
  }

  /** Compares the clicks that the conversions have with those of some new rows. */
  async improveWith(db: Session, rows: KeyedRow[]): Promise<void> {
    for (const wanted of this.wanted) if (wanted.conversion.click) this.consider(wanted, wanted.conversion.click);
    await this.meet(db, rows);
  }

  /** Newest first, because most clicks are recent, and a conversion that has found one needs no older row. */
  async searchLog(read: Read): Promise<void> {
    const done = new Set<string>();
    for (let hasChanged = true; hasChanged;) {
      hasChanged = false;
      const rows = await read((db) => listLogRows(db, ALL_DAYS));
      this.memory.filters.keepOnly(rows.sort((a, b) => b.lastTime - a.lastTime));
      const left = rows.filter((row) => !done.has(versionOf(row)));
      for (const group of inReadableGroups(this.worthReading(left, done))) {
        const ids = group.map(({ id }) => id);
        await read(async (db) => {
          const stored = await readLogRows(db, ids);
          // A row that is gone was merged into another, which may already have been passed.
          hasChanged ||= stored.length < ids.length;
          await this.meet(
            db,
            stored.map((row) => readKeys(new OpenedRow(row))),
          );
        });
      }
    }
    await read((db) => this.keepStandingClicks(db));
  }

  private *worthReading(rows: LogRow[], done: Set<string>): Generator<LogRow> {
    for (const row of rows) {
      done.add(versionOf(row));
      const filter = this.memory.filters.of(row);
      if (this.wanted.some((one) => couldImprove(one, row) && filter[one.field]?.mayHave(one.hash) !== false))
        yield row;
    }
  }

  /** No block or correction reaches a click once retention has dropped it or its counters, so it stays as it was. */
  private async keepStandingClicks(db: Session): Promise<void> {
    const uncovered = await readUncovered(db);
    for (const wanted of this.wanted) {
      const { click } = wanted.conversion;
      const day = click && uncovered.get(click.day);
      if (day && (day.logPruned > click.prunedBefore || (day.countersPruned && day.logPruned === 0)))
        this.consider(wanted, click);
    }
    await this.breakTies(db);
  }

  private async meet(db: Session, rows: KeyedRow[]): Promise<void> {
    const found = new Map<Key, FoundClick[]>();
    for (const row of rows) {
      this.memory.filters.remember(row, this.fields);
      for (const field of this.fields) this.collect(row, field, found);
    }
    const clicks = [...found.values()].flat();
    await this.credits.apply(db, clicks);
    await this.owners.load(
      db,
      clicks.map(({ ad }) => ad),
    );
    for (const [key, ofKey] of found) this.choose(key, ofKey);
    await this.breakTies(db);
  }

  private collect(keyed: KeyedRow, field: LookupField, found: Map<Key, FoundClick[]>): void {
    const [keys, { mask }, { stored }] = [keyed[field], this, keyed.row];
    if (!keys) return;
    const { hashes } = keys;
    for (let index = 0; index < hashes.length; index++) {
      const hash = hashes[index]!;
      if ((mask[hash >>> (32 - MASK_BITS + 5)]! & (1 << hash)) === 0) continue;
      for (const key of this.keysByHash.get(hash) ?? []) {
        if (key.row !== stored) [key.row, key.isOpen] = [stored, key.wanted.some((one) => couldImprove(one, stored))];
        if (!key.isOpen || key.field !== field || key.text !== keys.textAt(index)) continue;
        const click = this.clickAt(keyed.row, index, field === 'user' ? key.text : keyed.user.textAt(index));
        if (!found.get(key)?.push(click)) found.set(key, [click]);
      }
    }
  }

  private clickAt(row: OpenedRow, index: number, user: string): FoundClick {
    const [{ facts }, { day }] = [row, row.stored];
    const click = {
      number: row.number(index),
      time: facts.time[index]!,
      day,
      user,
      billable: row.verdict(index) === COUNTED,
      prunedBefore: this.uncovered.get(day)?.logPruned ?? 0,
    } as FoundClick;
    for (const key of CLICK_KEYS) click[key] = facts[key][index]!;
    return click;
  }

  private choose({ wanted }: Key, clicks: FoundClick[]): void {
    if (wanted.length === 1 || clicks.length === 1) {
      for (const one of wanted) for (const click of clicks) if (this.fits(one, click)) this.consider(one, click);
      return;
    }
    // An id such as "guest" may have thousands of both, which are too many to try every pair.
    clicks.sort((a, b) => a.time - b.time);
    const demandOf = ({ conversion: { ad, advertiser, user, click } }: Wanted): string =>
      JSON.stringify([ad, advertiser, user === null && click?.number]);
    for (const alike of groupItems(wanted, demandOf).values()) {
      const fitting = clicks.filter((click) => this.fits(alike[0]!, click));
      const lists = [fitting, fitting.filter(({ billable }) => billable)];
      for (const one of alike)
        for (const list of lists) for (const click of nearest(list, one.conversion.time)) this.consider(one, click);
    }
  }

  private fits({ conversion }: Wanted, click: FoundClick): boolean {
    const { clickId, user, ad, advertiser } = conversion;
    if (clickId !== null) return true;
    if (user === null) return click.number === conversion.click!.number;
    return (
      (ad === null || ad === this.owners.codeOf(click.ad)) &&
      (advertiser === null || advertiser === this.owners.advertiserOf(click.ad, click.day))
    );
  }

  private consider(wanted: Wanted, click: FoundClick): void {
    const { conversion, horizon } = wanted;
    if (click.time > conversion.time + horizon) return;
    const [rank, distance] = [rankOf(conversion, click), Math.abs(conversion.time - click.time)];
    const order = rank - wanted.rank || distance - wanted.distance || click.time - wanted.best!.time;
    if (order < 0) [wanted.best, wanted.rank, wanted.distance] = [click, rank, distance];
    else if (order === 0 && click.number !== wanted.best!.number) this.ties.push([wanted, click]);
  }

  /** By names, because the store's keys and the clicks' numbers depend on the order of arrival. */
  private async breakTies(db: Session): Promise<void> {
    const ties = this.ties.filter(
      ([{ conversion, best, rank }, click]) => click.time === best!.time && rankOf(conversion, click) === rank,
    );
    this.ties = [];
    if (ties.length === 0) return;
    const nameOf = await nameClicks(
      db,
      ties.flatMap(([{ best }, click]) => [best!, click]),
    );
    const textOf = (click: FoundClick): string => CLICK_KEYS.map((key) => nameOf(key, click[key]) ?? '').join('\0');
    for (const [wanted, click] of ties)
      if ((compareText(textOf(click), textOf(wanted.best!)) || click.number - wanted.best!.number) < 0)
        wanted.best = click;
  }
}

async function readUncovered(db: Session): Promise<Map<number, UncoveredDay>> {
  return new Map((await findUncoveredDays(db, ALL_DAYS)).map((day) => [day.day, day]));
}

function rankOf(conversion: StoredConversion, click: FoundClick): number {
  const reason = reasonAgainst(conversion, click);
  return reason === null ? CREDITABLE : reason === 'not_billable' ? IN_WINDOW : ELSEWHERE;
}

/** Whether a click at some time within the row's could be as good as the best so far. */
function couldImprove({ conversion, horizon, rank, distance }: Wanted, { firstTime, lastTime }: LogRow): boolean {
  const { time, windowDays } = conversion;
  const window = windowDays * DAY_MS;
  const before = rank === CREDITABLE ? distance : rank === IN_WINDOW ? window : Math.max(window, distance);
  const after = rank < ELSEWHERE ? 0 : Math.min(distance, horizon);
  return lastTime >= time - before && firstTime <= time + after;
}

/** Of clicks in the order of their times: the last ones up to that time, and the first ones after it. */
function nearest(clicks: FoundClick[], time: number): FoundClick[] {
  let [low, high] = [0, clicks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (clicks[middle]!.time <= time) low = middle + 1;
    else high = middle;
  }
  const [before, after] = [clicks[low - 1]?.time, clicks[low]?.time];
  while (low > 0 && clicks[low - 1]!.time === before) low--;
  while (high < clicks.length && clicks[high]!.time === after) high++;
  return clicks.slice(low, high);
}
