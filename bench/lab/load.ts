// The seeded loads. Clicks are kept as integers, so that one load can be written out and recounted.
import { Calendar } from '@/lib/calendar';
import { formatDay, HOUR_MS } from '@/lib/days';
import { PROVINCES } from '@/server/regions';

export const TIME_ZONE = 'Asia/Shanghai';
export const calendar = new Calendar(TIME_ZONE);

const FRAUDSTERS = 200;
const FRAUD_SHARE = 0.02;
const CLICKS_PER_HOUR = 3_000_000;

export const SHAPES = {
  wide: { users: 1_000_000, ads: 1000, cities: 340 },
  narrow: { users: 20_000, ads: 10, cities: 100 },
};
export type ShapeName = keyof typeof SHAPES;

export interface Place {
  province: string;
  city: string;
}

export interface LoadClick {
  user: number;
  ad: number;
  place: number;
}

export interface Load {
  shape: ShapeName;
  size: number;
  /** Yesterday, so that no click is in the future. All of a load falls on it. */
  date: string;
  places: Place[];
  timeOf(index: number): number;
  /** Starts the same sequence again at each call. */
  clicks(): () => LoadClick;
  line(click: LoadClick, time: number): string;
}

/** Scattered, so that the fraudsters are not neighbours in key order. */
export const userId = (user: number): string => String(10_000_000 + ((user * 48_271) % 89_999_999));
export const adId = (ad: number): string => String(ad + 1);

function xorshift(seed: number): () => number {
  let state = seed;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** A table to draw from, in which ad n stands in proportion to 1/n. */
function zipfTable(ads: number): Uint16Array {
  const weights = Array.from({ length: ads }, (_, ad) => 1 / (ad + 1));
  const scale = 1_000_000 / weights.reduce((sum, weight) => sum + weight);
  return Uint16Array.from(weights.flatMap((weight, ad) => new Array<number>(Math.round(weight * scale)).fill(ad)));
}

export function createLoad(shape: ShapeName, size: number): Load {
  const { users, ads, cities } = SHAPES[shape];
  const everywhere = PROVINCES.flatMap(({ name, cities }) =>
    cities.map((city) => ({ province: name, city: city.name })),
  );
  const places = Array.from(
    { length: cities },
    (_, index) => everywhere[Math.floor((index * everywhere.length) / cities)]!,
  );
  const day = calendar.dayOf(Date.now()) - 1;
  const start = calendar.startOf(day);
  const zipf = zipfTable(ads);
  return {
    shape,
    size,
    date: formatDay(day),
    places,
    timeOf: (index) => start + Math.floor((index * HOUR_MS) / CLICKS_PER_HOUR),
    clicks() {
      const random = xorshift(20240301);
      const below = (limit: number): number => Math.floor(random() * limit);
      return () => {
        const place = below(places.length);
        if (random() >= FRAUD_SHARE) return { user: FRAUDSTERS + below(users), ad: zipf[below(zipf.length)]!, place };
        const user = below(FRAUDSTERS);
        return { user, ad: user % ads, place };
      };
    },
    line: ({ user, ad, place }, time) =>
      `${time}\t${places[place]!.province}\t${places[place]!.city}\t${userId(user)}\t${adId(ad)}`,
  };
}

/** The load as text, in pieces. `format` makes each line. */
export function* loadText(
  load: Load,
  format: (line: string, click: LoadClick) => string = (line) => line,
): Generator<string> {
  const next = load.clicks();
  for (let index = 0; index < load.size;) {
    let text = '';
    for (const end = Math.min(load.size, index + 5000); index < end; index++) {
      const click = next();
      text += `${format(load.line(click, load.timeOf(index)), click)}\n`;
    }
    yield text;
  }
}
