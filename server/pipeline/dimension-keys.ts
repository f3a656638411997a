import { regionKey } from '@/lib/click';
import { ADS, CITIES, type Dimension, ensureIds, PROVINCES } from '@/server/store/batch/dimensions';
import type { Cell } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import type { ClickColumns } from './click-columns';

/** Past this many names the cache starts again, so that endless new ids cannot fill memory. */
const MAX_CACHED = 200_000;

/** The store's keys for the regions and the ads of a batch, in the order of its lists. */
export interface Keys {
  provinces: number[];
  cities: number[];
  ads: number[];
}

/** Turns names into the store's integer keys. Ids never change, so the cache is right whoever else writes. */
export class DimensionKeys {
  private readonly cache = new Map<string, number>();

  constructor(private readonly store: Store) {}

  async keysOf({ regions, ads }: ClickColumns): Promise<Keys> {
    if (this.cache.size > MAX_CACHED) this.cache.clear();
    const provinces = await this.idsOf(
      PROVINCES,
      regions.map(({ province }) => [regionKey(province), province]),
    );
    const cities = await this.idsOf(
      CITIES,
      regions.map(({ city }, index) => [provinces[index]!, regionKey(city), city]),
    );
    return {
      provinces,
      cities,
      ads: await this.idsOf(
        ADS,
        Array.from({ length: ads.length }, (_, number) => [ads.at(number)]),
      ),
    };
  }

  /** New rows get a transaction of their own: a batch that rolls back must not take a cached key with it. */
  private async idsOf(dimension: Dimension, rows: Cell[][]): Promise<number[]> {
    const names = rows.map((row) => dimension.name + JSON.stringify(row));
    const missing = [...names.keys()].filter((index) => !this.cache.has(names[index]!));
    if (missing.length > 0) {
      const ids = await this.store.write((db) =>
        ensureIds(
          db,
          dimension,
          missing.map((index) => rows[index]!),
        ),
      );
      missing.forEach((index, at) => this.cache.set(names[index]!, ids[at] ?? noKey(names[index]!)));
    }
    return names.map((name) => this.cache.get(name)!);
  }
}

function noKey(name: string): never {
  throw new Error(`The store gave no key for ${name}`);
}
