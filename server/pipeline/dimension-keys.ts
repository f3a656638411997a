import { type Click, regionKey } from '@/lib/click';
import { ADS, CITIES, type Dimension, ensureIds, PROVINCES } from '@/server/store/batch/dimensions';
import type { Rows } from '@/server/store/bulk';
import type { Store } from '@/server/store/store';
import type { KeyColumn } from './grouping';

/** Past this many names the cache starts again, so that endless new ids cannot fill memory. */
const MAX_CACHED = 200_000;

export interface DimensionColumns {
  province: KeyColumn;
  city: KeyColumn;
  ad: KeyColumn;
}

interface Province {
  id: number;
  cities: Map<string, number>;
}

/** Turns names into the store's integer keys. Ids never change, so the cache is right whoever else writes. */
export class DimensionKeys {
  private readonly ads = new Map<string, number>();
  private readonly provinces = new Map<string, Province>();
  private cached = 0;

  constructor(private readonly store: Store) {}

  async columnsOf(clicks: Click[]): Promise<DimensionColumns> {
    if (this.cached > MAX_CACHED) this.forget();
    const column = (): KeyColumn => new Int32Array(clicks.length);
    const columns = { province: column(), city: column(), ad: column() };
    const unknown = this.fill(clicks, columns);
    if (unknown.length > 0) {
      await this.learn(unknown);
      if (this.fill(clicks, columns).length > 0) throw new Error('The store gave no key for a region or an ad');
    }
    return columns;
  }

  /** Returns the clicks that have a name with no key yet. */
  private fill(clicks: Click[], columns: DimensionColumns): Click[] {
    const unknown: Click[] = [];
    for (let place = 0; place < clicks.length; place++) {
      const click = clicks[place]!;
      const province = this.provinces.get(click.province);
      const city = province?.cities.get(click.city);
      const ad = this.ads.get(click.ad);
      if (city === undefined || ad === undefined) {
        unknown.push(click);
        continue;
      }
      columns.province[place] = province!.id;
      columns.city[place] = city;
      columns.ad[place] = ad;
    }
    return unknown;
  }

  /** In transactions of their own: a batch that rolls back must not take a cached key with it. */
  private async learn(clicks: Click[]): Promise<void> {
    const ads = [...new Set(clicks.map((click) => click.ad))].filter((ad) => !this.ads.has(ad)).sort();
    const adIds = await this.keysOf(
      ADS,
      ads.map((ad) => [ad]),
    );
    ads.forEach((ad, index) => this.ads.set(detached(ad), adIds[index]!));

    const provinces = [...new Set(clicks.map((click) => click.province))].filter((name) => !this.provinces.has(name));
    const provinceIds = await this.keysOf(
      PROVINCES,
      provinces.map((name) => [regionKey(name), name]),
    );
    provinces.forEach((name, index) =>
      this.provinces.set(detached(name), { id: provinceIds[index]!, cities: new Map() }),
    );

    const places = new Map<string, [Province, string]>();
    for (const { province: name, city } of clicks) {
      const province = this.provinces.get(name)!;
      if (!province.cities.has(city)) places.set(`${name.length} ${name}${city}`, [province, city]);
    }
    const cities = [...places.values()];
    const cityIds = await this.keysOf(
      CITIES,
      cities.map(([province, city]) => [province.id, regionKey(city), city]),
    );
    cities.forEach(([province, city], index) => province.cities.set(detached(city), cityIds[index]!));
  }

  private async keysOf(dimension: Dimension, rows: Rows): Promise<number[]> {
    this.cached += rows.length;
    return rows.length === 0 ? [] : this.store.write((db) => ensureIds(db, dimension, rows));
  }

  private forget(): void {
    this.ads.clear();
    this.provinces.clear();
    this.cached = 0;
  }
}

/** A slice of a string keeps the whole string alive, and that may be megabytes of input. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}
