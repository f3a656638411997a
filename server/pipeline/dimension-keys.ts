import type { Sentence } from '@/lib/i18n/define-messages';
import { regionKey } from '@/lib/click';
import { LABEL_FIELDS, type LabelField } from '@/lib/fields';
import {
  ADS,
  CITIES,
  type Dimension,
  ensureIds,
  ensureLabels,
  type Label,
  OTHER_LABEL,
  PROVINCES,
} from '@/server/store/batch/dimensions';
import type { Cell } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import type { ClickColumns } from './click-columns';

/** Past this many names the cache starts again, so that endless new ids cannot fill memory. */
const MAX_CACHED = 200_000;
/** Cached in place of an id for a label that found no room. */
const PAST_LIMIT = -1;

/** The store's keys for the regions and the ads of a batch, in the order of its lists. */
export interface Keys {
  provinces: number[];
  cities: number[];
  ads: number[];
  /** For each label that some click has, the ids by name. */
  labels: Map<LabelField, Map<string, number>>;
  /** Says so when a label's limit on different values was met. */
  notes: Sentence[];
}

/** Turns names into the store's integer keys. Ids never change, so the cache is right whoever else writes. */
export class DimensionKeys {
  private readonly cache = new Map<string, number>();

  constructor(private readonly store: Store) {}

  /** A database that has failed over to a replica may have lost its newest ids, and given them to other names. */
  clear(): void {
    this.cache.clear();
  }

  async keysOf({ regions, ads, optional }: ClickColumns): Promise<Keys> {
    if (this.cache.size > MAX_CACHED) this.cache.clear();
    const provinces = await this.idsOf(
      PROVINCES,
      regions.map(({ province }) => [regionKey(province), province]),
    );
    const cities = await this.idsOf(
      CITIES,
      regions.map(({ city }, index) => [provinces[index]!, regionKey(city), city]),
    );
    const notes: Sentence[] = [];
    const labels: Keys['labels'] = new Map();
    for (const { name, table, limit, title } of LABEL_FIELDS) {
      if (optional[name].length === 0) continue;
      const label: Label = { name: table, key: { name: 'key' }, rest: {}, limit, zh: title.zh };
      labels.set(name, await this.labelIds(label, optional[name], notes));
    }
    return {
      notes,
      labels,
      provinces,
      cities,
      ads: await this.idsOf(
        ADS,
        Array.from({ length: ads.length }, (_, number) => [ads.at(number)]),
      ),
    };
  }

  private async labelIds(label: Label, values: (string | null)[], notes: Sentence[]): Promise<Map<string, number>> {
    const names = [...new Set(values)].filter((name) => name !== null);
    const keyOf = (name: string): string => label.name + JSON.stringify([name]);
    const missing = names.filter((name) => !this.cache.has(keyOf(name)));
    const ids = missing.length > 0 ? await this.store.write((db) => ensureLabels(db, label, missing)) : [];
    missing.forEach((name, index) => this.cache.set(keyOf(name), ids[index] ?? PAST_LIMIT));

    const byName = new Map(names.map((name) => [name, this.cache.get(keyOf(name))!]));
    const refused = names.filter((name) => byName.get(name) === PAST_LIMIT && name !== OTHER_LABEL);
    if (![...byName.values()].includes(PAST_LIMIT)) return byName;
    const [other] = await this.idsOf(label, [[OTHER_LABEL]], 'other');
    for (const [name, id] of byName) if (id === PAST_LIMIT) byName.set(name, other!);
    if (refused.length > 0) {
      const limit = label.limit.toLocaleString('en');
      notes.push({
        en: `The store holds its limit of ${limit} different ${label.name}, so new ones are kept as "${OTHER_LABEL}".`,
        zh: `数据库中不同的${label.zh}已达到 ${limit} 个的上限，新出现的记为 "${OTHER_LABEL}"。`,
      });
    }
    return byName;
  }

  /** New rows get a transaction of their own: a batch that rolls back must not take a cached key with it. */
  private async idsOf(dimension: Dimension, rows: Cell[][], prefix: string = ''): Promise<number[]> {
    const names = rows.map((row) => prefix + dimension.name + JSON.stringify(row));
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
