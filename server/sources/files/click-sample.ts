// A file that was fixed or saved again has other bytes and the same clicks. A sample of them is enough to recognise it.
import { MINUTE_MS } from '@/lib/days';

const SAMPLE_SIZE = 2048;
/** So that one busy robot neither fills the sample nor makes a search slow. */
const MAX_CLICKS_OF_KEY = 64;
const KEYS = 2 ** 32;
const ZERO = 48;

export interface SampledClick {
  key: number;
  time: number;
  /** The last line that holds it. */
  line: number;
}

/** FNV-1a. Leading zeros are left out, because a spreadsheet drops them. */
export function hashId(id: string): number {
  let [hash, at] = [0x811c9dc5, 0];
  while (id.charCodeAt(at) === ZERO) at++;
  for (; at < id.length; at++) hash = Math.imul(hash ^ id.charCodeAt(at), 0x01000193);
  return hash;
}

function mix(hash: number, value: number): number {
  const once = Math.imul(hash ^ value ^ (hash >>> 15), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** One user's clicks on one ad in one minute share a key, so a click keeps its key when its seconds are dropped. */
export function clickKey(user: string, adHash: number, time: number): number {
  return mix(mix(mix(0, hashId(user)), adHash), Math.floor(time / MINUTE_MS)) >>> 0;
}

/** Whether `short` is the time `full`, perhaps with its seconds or milliseconds dropped. Both are in one minute. */
function isShortened(short: number, full: number): boolean {
  return short === full || short % MINUTE_MS === 0 || (short % 1000 === 0 && Math.abs(full - short) < 1000);
}

/** The different clicks whose keys are below a limit, which is halved whenever there are too many. */
export class ClickSample {
  firstTime = Infinity;
  lastTime = -Infinity;
  /** It holds every different click that it was given. */
  isWhole = true;
  private readonly byKey = new Map<number, SampledClick[]>();
  private size = 0;
  private limit = KEYS;

  constructor(private readonly maxSize: number = SAMPLE_SIZE) {}

  get clicks(): SampledClick[] {
    return [...this.byKey.values()].flat();
  }

  /** About how many clicks each sampled one stands for. */
  get weight(): number {
    return KEYS / this.limit;
  }

  add(key: number, time: number, line: number = 0): void {
    if (time < this.firstTime) this.firstTime = time;
    if (time > this.lastTime) this.lastTime = time;
    if (key >= this.limit) return;
    const clicks = this.byKey.get(key) ?? [];
    const same = clicks.find((click) => click.time === time);
    if (same) return void (same.line = line);
    if (clicks.length === MAX_CLICKS_OF_KEY) return void (this.isWhole = false);
    if (clicks.push({ key, time, line }) === 1) this.byKey.set(key, clicks);
    if (++this.size > this.maxSize) this.halve();
  }

  /** Whether clicks between these times could be among those that it was given. */
  overlaps({ firstTime, lastTime }: { firstTime: number; lastTime: number }): boolean {
    return firstTime < this.lastTime + MINUTE_MS && lastTime > this.firstTime - MINUTE_MS;
  }

  private halve(): void {
    this.isWhole = false;
    this.limit /= 2;
    for (const [key, clicks] of this.byKey) {
      if (key < this.limit) continue;
      this.byKey.delete(key);
      this.size -= clicks.length;
    }
  }
}

/** Is shown other clicks, and remembers in which places it has seen each of the wanted ones. */
export class ClickSearch<Place> {
  private readonly wanted = new Map<number, SampledClick[]>();
  private readonly found = new Map<SampledClick, Set<Place>>();
  private readonly minutes = new Set<number>();

  constructor(clicks: SampledClick[]) {
    for (const click of clicks) {
      this.wanted.set(click.key, [...(this.wanted.get(click.key) ?? []), click]);
      this.minutes.add(Math.floor(click.time / MINUTE_MS));
    }
  }

  /** A quick test that needs no key. */
  mayWant(time: number): boolean {
    return this.minutes.has(Math.floor(time / MINUTE_MS));
  }

  see(key: number, time: number, place: Place): void {
    for (const click of this.wanted.get(key) ?? []) {
      const isSame =
        Math.abs(click.time - time) < MINUTE_MS && (isShortened(click.time, time) || isShortened(time, click.time));
      if (isSame) this.found.set(click, (this.found.get(click) ?? new Set<Place>()).add(place));
    }
  }

  placesOf(click: SampledClick): Place[] {
    return [...(this.found.get(click) ?? [])];
  }
}
