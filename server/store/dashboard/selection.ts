// Turns a filter's names into the store's keys. The caller's scope is applied here, to tables and the click log alike.
import { isDeepStrictEqual } from 'node:util';
import type { QueryScope } from '@/lib/access';
import { regionKey } from '@/lib/click';
import { ALL_DAYS } from '@/lib/days';
import { dimensionOfFilter, filtersOn } from '@/lib/dimensions';
import type { DimensionSource, KeyDimension } from '@/lib/dimensions/dimension';
import { LABEL_FIELDS, type LabelField } from '@/lib/fields';
import type { Days, Filter } from '@/lib/views/filter';
import { provincesInGroup, resolveProvince, resolveRegion, storedCityNames } from '@/server/regions';
import { LABEL_COLUMNS } from '@/server/store/catalogue/find-ads';
import { among, join, oncePerSession, raw, type Session, sql, type Sql } from '@/server/store/session';
import { cutDays } from '@/server/store/terms/book';
import { loadTerms } from '@/server/store/terms/terms';

export type Key = KeyDimension | LabelField;

/** For each key, the ids that are allowed, in ascending order. An absent list allows all, and an empty one none. */
export type Selection = Partial<Record<Key, number[]>>;

/** What a filter allows on some days. */
export interface DatedSelection extends Days {
  selection: Selection;
}

const resolved = oncePerSession(() => new Map<string, Promise<Selection>>());

function resolve(db: Session, filter: Filter): Promise<Selection> {
  const [known, name] = [resolved(db), JSON.stringify(filter)];
  if (!known.has(name)) known.set(name, select(db, filter));
  return known.get(name)!;
}

/** There is more than one part only when an ad came to the filter's advertiser, or left it, within the days. */
export async function selectByDays(
  db: Session,
  scope: QueryScope,
  { advertiser: wanted, ...filter }: Filter,
  days: Days,
): Promise<DatedSelection[]> {
  const selection = await resolve(db, filter);
  const advertiser = scope.advertiser ?? wanted;
  if (advertiser === undefined) return [{ ...days, selection }];
  if ((wanted ?? advertiser) !== advertiser) return [{ ...days, selection: { ...selection, ad: [] } }];

  const terms = await loadTerms(db);
  const listed = new Set((await resolve(db, { advertiser })).ad);
  const allowed = selection.ad && new Set(selection.ad);
  const ads = [...new Set([...listed, ...terms.adsNaming(advertiser)])]
    .filter((ad) => allowed?.has(ad) ?? true)
    .sort((a, b) => a - b);
  const parts: DatedSelection[] = [];
  for (const { from, to } of cutDays(days, terms.changeDays('advertiser', ads))) {
    const own = ads.filter((ad) => terms.advertiserOf(ad, from, listed.has(ad) ? advertiser : null) === advertiser);
    if (isDeepStrictEqual(parts.at(-1)?.selection.ad, own)) parts.at(-1)!.to = to;
    else parts.push({ from, to, selection: { ...selection, ad: own } });
  }
  return parts;
}

/** The keys that the filter allows on any day. It is for finding and naming them; counting needs `selectByDays`. */
export async function resolveFilter(db: Session, scope: QueryScope, filter: Filter): Promise<Selection> {
  const parts = await selectByDays(db, scope, filter, ALL_DAYS);
  if (parts.length === 1) return parts[0]!.selection;
  const ads = new Set(parts.flatMap(({ selection }) => selection.ad!));
  return { ...parts[0]!.selection, ad: [...ads].sort((a, b) => a - b) };
}

/** The advertiser is the catalogue's here. */
async function select(db: Session, filter: Filter): Promise<Selection> {
  const selection: Selection = {};
  async function allow(key: Key, table: string, conditions: Sql[]): Promise<void> {
    if (conditions.length === 0) return;
    const query = sql`SELECT id FROM ${raw(table)} WHERE ${join(conditions, ' AND ')} ORDER BY id`;
    selection[key] = (await db.rows<{ id: number }>(query)).map(({ id }) => id);
  }
  const conditionsOn = (key: Key, condition: (value: string, source: DimensionSource) => Sql): Sql[] =>
    filtersOn(key).flatMap((field) =>
      filter[field] === undefined ? [] : condition(filter[field], dimensionOfFilter(field).source),
    );

  await allow('ad', 'ads', conditionsOn('ad', adCondition));
  await allow('province', 'provinces', conditionsOn('province', provinceCondition));
  for (const { name, table } of LABEL_FIELDS) await allow(name, table, conditionsOn(name, hasName));
  if (filter.city !== undefined)
    await allow('city', 'cities', [among('id', await findCityIds(db, filter, selection.province))]);
  return selection;
}

const hasName = (value: string): Sql => sql`name = ${value}`;

function adCondition(value: string, source: DimensionSource): Sql {
  return sql`${raw(source.kind === 'catalogue' ? LABEL_COLUMNS[source.field] : 'code')} = ${value}`;
}

function provinceCondition(value: string, source: DimensionSource): Sql {
  const names = source.kind === 'provinceGroups' ? provincesInGroup(source.groups, value) : [resolveProvince(value)];
  return names.length > 0 ? sql`name_key IN (${join(names.map(regionKey))})` : sql`FALSE`;
}

async function findCityIds(
  db: Session,
  { province, city }: Filter,
  provinces: number[] | undefined,
): Promise<number[]> {
  const names = [...storedCityNames(city!), resolveRegion(province ?? '', city!).city];
  const rows = await db.rows<{ id: number; province: string; city: string }>(sql`
    SELECT c.id, p.name AS province, c.name_key AS city FROM cities c JOIN provinces p ON p.id = c.province_id
    WHERE ${provinces ? among('p.id', provinces) : sql`TRUE`} AND c.name_key IN (${join(names.map(regionKey))})`);
  // Two cities are stored as Suzhou, and only one of them is 苏州.
  return rows.filter((row) => regionKey(resolveRegion(row.province, city!).city) === row.city).map(({ id }) => id);
}

/** In the order of the cities' ids. */
export const findProvincesOfCities = oncePerSession(async (db): Promise<Map<number, number>> => {
  const rows = await db.rows<{ id: number; province: number }>(
    sql`SELECT id, province_id AS province FROM cities ORDER BY id`,
  );
  return new Map(rows.map(({ id, province }) => [id, province]));
});

/** The cities that both its provinces and its own list allow. Undefined allows all. */
export async function citiesOf(db: Session, { province, city }: Selection): Promise<number[] | undefined> {
  if (!province) return city;
  const provinces = await findProvincesOfCities(db);
  return (city ?? [...provinces.keys()]).filter((id) => province.includes(provinces.get(id)!));
}
