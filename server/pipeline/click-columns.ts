import { type Click, NO_COST } from '@/lib/click';
import { byName, CORE_NAMES, OPTIONAL_FIELDS } from '@/lib/fields';
import { SortedTexts } from '@/server/columns/sorted-texts';
import { movedTo, TextSet } from '@/server/columns/text-set';

const FIRST_CAPACITY = 256;

export type Region = Pick<Click, 'province' | 'city'>;

/**
 * A batch's clicks as columns of numbers. A source that fills one as it reads keeps no click objects alive, which
 * spares the garbage collector most of its work. The columns may be longer than `length`.
 */
export class ClickColumns {
  length = 0;
  time = new Float64Array(FIRST_CAPACITY);
  /** Numbers in `regions`, `users` and `ads`. */
  region = new Int32Array(FIRST_CAPACITY);
  user = new Int32Array(FIRST_CAPACITY);
  ad = new Int32Array(FIRST_CAPACITY);
  /** Each list ends at the last click that has the field, so most of them stay empty. */
  readonly optional = byName(OPTIONAL_FIELDS, (): (string | null)[] => []);
  /** Like those lists, with NO_COST between the clicks that have one. */
  readonly costs: number[] = [];
  /** Where the clicks came from, each from the index `start` until the next one's. */
  readonly origins: { start: number; name: string }[] = [];

  readonly regions: Region[] = [];
  readonly users = new TextSet();
  readonly ads = new TextSet();
  private readonly regionNumbers = new Map<string, Map<string, number>>();
  private sortedUsers: SortedTexts | undefined;

  /** The clicks that are pushed from now on came from there. */
  setOrigin(name: string): void {
    if (this.origins.at(-1)?.name !== name) this.origins.push({ start: this.length, name });
  }

  push(click: Click): void {
    this.pushNumbers(
      click.time,
      this.regionNumberOf(click),
      this.users.numberOf(click.user),
      this.ads.numberOf(click.ad),
    );
    // Counting a plain click's keys is quicker than asking it for each field.
    if (click.ip === null && Object.keys(click).length === CORE_NAMES.length) return;
    if (click.cost !== undefined) {
      while (this.costs.length < this.length - 1) this.costs.push(NO_COST);
      this.costs.push(click.cost);
    }
    for (const field of OPTIONAL_FIELDS) {
      const value = click[field];
      if (!value) continue;
      const values = this.optional[field];
      while (values.length < this.length - 1) values.push(null);
      values.push(value);
    }
  }

  /** A click with no optional field. */
  pushNumbers(time: number, region: number, user: number, ad: number): void {
    const index = this.length++;
    if (index === this.time.length) this.grow();
    this.time[index] = time;
    this.region[index] = region;
    this.user[index] = user;
    this.ad[index] = ad;
  }

  at(index: number): Click {
    const click: Click = {
      time: this.time[index]!,
      ...this.regions[this.region[index]!]!,
      user: this.users.at(this.user[index]!),
      ad: this.ads.at(this.ad[index]!),
      ip: null,
    };
    for (const field of OPTIONAL_FIELDS) if (this.optional[field][index]) click[field] = this.optional[field][index];
    if ((this.costs[index] ?? NO_COST) !== NO_COST) click.cost = this.costs[index];
    return click;
  }

  /** A source with a full batch may call it early, while it waits for the database. */
  sortUsers(): SortedTexts {
    if (this.sortedUsers?.length !== this.users.length) this.sortedUsers = new SortedTexts(this.users);
    return this.sortedUsers;
  }

  *[Symbol.iterator](): Generator<Click> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }

  regionNumberOf({ province, city }: Region): number {
    let cities = this.regionNumbers.get(province);
    if (!cities) this.regionNumbers.set(province, (cities = new Map()));
    let number = cities.get(city);
    if (number === undefined) cities.set(city, (number = this.regions.push({ province, city }) - 1));
    return number;
  }

  private grow(): void {
    const capacity = this.time.length * 2;
    this.time = movedTo(new Float64Array(capacity), this.time);
    this.region = movedTo(new Int32Array(capacity), this.region);
    this.user = movedTo(new Int32Array(capacity), this.user);
    this.ad = movedTo(new Int32Array(capacity), this.ad);
  }
}
