import type { Click } from '@/lib/click';

const FIRST_CAPACITY = 256;

export type Region = Pick<Click, 'province' | 'city'>;

/** Gives each different text a number, in order of first sight. */
class Names {
  readonly list: string[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(name: string): number {
    let number = this.numbers.get(name);
    if (number === undefined) this.numbers.set(name, (number = this.list.push(name) - 1));
    return number;
  }
}

/**
 * A batch's clicks as columns of numbers. A source that fills one as it reads lets each click object die young, which
 * spares the garbage collector most of its work. The columns may be longer than `length`.
 */
export class ClickColumns {
  length = 0;
  time = new Float64Array(FIRST_CAPACITY);
  /** Indexes into `regions`, `users.list` and `ads.list`. */
  region = new Int32Array(FIRST_CAPACITY);
  user = new Int32Array(FIRST_CAPACITY);
  ad = new Int32Array(FIRST_CAPACITY);
  /** Empty until a click has an IP. */
  readonly ips: (string | null)[] = [];

  readonly regions: Region[] = [];
  readonly users = new Names();
  readonly ads = new Names();
  private readonly regionNumbers = new Map<string, Map<string, number>>();

  static of(lists: Iterable<Click>[]): ClickColumns {
    if (lists.length === 1 && lists[0] instanceof ClickColumns) return lists[0];
    const columns = new ClickColumns();
    for (const list of lists) for (const click of list) columns.push(click);
    return columns;
  }

  push(click: Click): void {
    const place = this.length++;
    if (place === this.time.length) this.grow();
    this.time[place] = click.time;
    this.region[place] = this.regionNumberOf(click);
    this.user[place] = this.users.numberOf(click.user);
    this.ad[place] = this.ads.numberOf(click.ad);
    if (click.ip === null) return;
    while (this.ips.length < place) this.ips.push(null);
    this.ips.push(click.ip);
  }

  at(place: number): Click {
    return {
      time: this.time[place]!,
      ...this.regions[this.region[place]!]!,
      user: this.users.list[this.user[place]!]!,
      ad: this.ads.list[this.ad[place]!]!,
      ip: this.ips[place] ?? null,
    };
  }

  *[Symbol.iterator](): Generator<Click> {
    for (let place = 0; place < this.length; place++) yield this.at(place);
  }

  private regionNumberOf({ province, city }: Region): number {
    let cities = this.regionNumbers.get(province);
    if (!cities) this.regionNumbers.set(province, (cities = new Map()));
    let number = cities.get(city);
    if (number === undefined) cities.set(city, (number = this.regions.push({ province, city }) - 1));
    return number;
  }

  private grow(): void {
    const capacity = this.time.length * 4;
    const moved = <T extends Float64Array | Int32Array>(from: T, to: T): T => (to.set(from), to);
    this.time = moved(this.time, new Float64Array(capacity));
    this.region = moved(this.region, new Int32Array(capacity));
    this.user = moved(this.user, new Int32Array(capacity));
    this.ad = moved(this.ad, new Int32Array(capacity));
  }
}
