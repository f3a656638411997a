import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CatalogueAd } from '@/lib/schemas/catalogue';
import type { Ad } from '@/lib/views/rows';
import { among, join, raw, type Session, sql, type Sql } from '@/server/store/session';

export const AD_FIELDS = raw('code AS adId, name, advertiser, type AS adType');
const CATALOGUE_FIELDS = sql`${AD_FIELDS}, landing_url AS landingUrl`;

const IDS_AT_ONCE = 1000;
const ADS_AT_ONCE = 5000;

export const LABEL_COLUMNS = {
  name: 'name',
  advertiser: 'advertiser',
  adType: 'type',
  landingUrl: 'landing_url',
} as const;

type StoredAd = CatalogueAd & { id: number };

/** Each says, for some days, whose an ad is. */
const ADVERTISER_TABLES = ['ads', 'ad_terms', 'ad_moves'];

export interface AdQuery {
  /** Part of an id, a name, an advertiser or a type. */
  search?: string;
  /** Whether the catalogue says anything about the ad. */
  listed?: boolean;
  /** Exact, unlike the search. The ad is or was this advertiser's. */
  advertiser?: string;
  adType?: string;
  /** Only these keys. The search then leaves out the advertiser, which may be another's by now. */
  ids?: number[];
  /** The last id of the page before. */
  after?: string;
  limit: number;
}

export async function findAd(db: Session, adId: string): Promise<StoredAd | undefined> {
  const [ad] = await db.rows<StoredAd>(sql`SELECT id, ${CATALOGUE_FIELDS} FROM ads WHERE code = ${adId}`);
  return ad;
}

/** Shorter ids first, then by code point. */
export function listAds(
  db: Session,
  { search, listed, advertiser, adType, ids, after, limit }: AdQuery,
): Promise<CatalogueAd[]> {
  const length = raw(`${db.dialect.charLength}(code)`);
  const conditions = [contains(['code', 'name', 'type', ...(ids ? [] : ['advertiser'])], search)];
  if (ids) conditions.push(among('id', ids));
  if (listed !== undefined)
    conditions.push(raw(`COALESCE(name, advertiser, type, landing_url) IS ${listed ? 'NOT ' : ''}NULL`));
  if (advertiser !== undefined) {
    const naming = ADVERTISER_TABLES.slice(1).map(
      (table) => sql`id IN (SELECT ad_id FROM ${raw(table)} WHERE advertiser = ${advertiser})`,
    );
    conditions.push(sql`(advertiser = ${advertiser} OR ${join(naming, ' OR ')})`);
  }
  if (adType !== undefined) conditions.push(sql`type = ${adType}`);
  if (after !== undefined) {
    const size = [...after].length;
    conditions.push(sql`(${length} > ${size} OR (${length} = ${size} AND code > ${after}))`);
  }
  return db.rows(sql`
    SELECT ${CATALOGUE_FIELDS} FROM ads WHERE ${join(conditions, ' AND ')} ORDER BY ${length}, code LIMIT ${limit}`);
}

/** The advertisers that have or had an ad, or the ad types in the catalogue. */
export async function listLabels(
  db: Session,
  field: 'advertiser' | 'adType',
  { search, limit }: AdQuery,
): Promise<string[]> {
  const column = LABEL_COLUMNS[field];
  const lists = (field === 'advertiser' ? ADVERTISER_TABLES : ['ads']).map(
    (table) => sql`SELECT DISTINCT ${raw(column)} AS label FROM ${raw(table)}
      WHERE ${raw(column)} IS NOT NULL AND ${contains([column], search)}`,
  );
  const rows = await db.rows<{ label: string }>(sql`${join(lists, ' UNION ')} ORDER BY label LIMIT ${limit}`);
  return rows.map(({ label }) => label);
}

/** SQLite folds the case of ASCII only, so the text is also tried as it was typed. */
function contains(columns: string[], text: string | undefined): Sql {
  if (text === undefined) return sql`TRUE`;
  const tests = columns.map(
    (column) => sql`INSTR(LOWER(${raw(column)}), ${text.toLowerCase()}) > 0 OR INSTR(${raw(column)}, ${text}) > 0`,
  );
  return sql`(${join(tests, ' OR ')})`;
}

/** The ads with these keys, or with these ids. */
export async function findAds(db: Session, by: 'id' | 'code', values: (number | string)[]): Promise<StoredAd[]> {
  const found: StoredAd[] = [];
  for (let start = 0; start < values.length; start += IDS_AT_ONCE) {
    const some = join(values.slice(start, start + IDS_AT_ONCE));
    found.push(
      ...(await db.rows<StoredAd>(sql`SELECT id, ${CATALOGUE_FIELDS} FROM ads WHERE ${raw(by)} IN (${some})`)),
    );
  }
  return found;
}

/** By key, in the order of the keys. It reads a few thousand at a time, so that other work gets its turns. */
export async function findEveryAd(db: Session): Promise<Map<number, Ad>> {
  const ads = new Map<number, Ad>();
  for (let after = 0; ; await nextTurn()) {
    const rows = await db.rows<Ad & { id: number }>(
      sql`SELECT id, ${AD_FIELDS} FROM ads WHERE id > ${after} ORDER BY id LIMIT ${ADS_AT_ONCE}`,
    );
    for (const { id, ...ad } of rows) ads.set(id, ad);
    if (rows.length < ADS_AT_ONCE) return ads;
    after = rows.at(-1)!.id;
  }
}

/** By ad id. An ad that the catalogue does not name is left out. */
export async function findAdNames(db: Session, adIds: string[]): Promise<Map<string, string>> {
  if (adIds.length === 0) return new Map();
  const ads = await db.rows<{ code: string; name: string }>(
    sql`SELECT code, name FROM ads WHERE name IS NOT NULL AND code IN (${join(adIds)})`,
  );
  return new Map(ads.map(({ code, name }) => [code, name]));
}
