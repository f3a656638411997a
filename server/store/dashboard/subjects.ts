// Turns the keys of the count tables back into provinces, cities and ads.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type LabelField, labelField } from '@/lib/fields';
import type { Ad, KeyDimension, Region, Subject } from '@/lib/views/rows';
import { cityInChinese, provinceInChinese } from '@/server/regions';
import { AD_FIELDS } from '@/server/store/catalogue/find-ads';
import { among, raw, type Session, type Sql, sql } from '@/server/store/session';

/** Decoding more rows at once would hold up the clicks that arrive meanwhile. */
const ADS_AT_ONCE = 2500;

export function provinceSubject(name: string): Subject & { province: Region } {
  return { key: name, province: { name, zh: provinceInChinese(name) } };
}

export function citySubject(province: string, name: string): Subject {
  const city = { name, zh: cityInChinese(province, name) };
  return { ...provinceSubject(province), key: JSON.stringify([province, name]), city };
}

export function adSubject(ad: Ad): Subject {
  return { key: ad.adId, ad };
}

/** Without `ids`, all there are. */
export async function findSubjects(db: Session, by: KeyDimension, ids?: number[]): Promise<Map<number, Subject>> {
  if (ids?.length === 0) return new Map();
  if (by === 'ad') {
    const subjects = new Map<number, Subject>();
    for await (const wanted of someAds(ids)) {
      const ads = await db.rows<Ad & { id: number }>(sql`SELECT id, ${AD_FIELDS} FROM ads WHERE ${wanted}`);
      for (const { id, adId, name, advertiser, adType } of ads)
        subjects.set(id, adSubject({ adId, name, advertiser, adType }));
    }
    return subjects;
  }
  const wanted = ids ? among('t.id', ids) : sql`TRUE`;
  const regions = await db.rows<{ id: number; province: string; city?: string }>(
    by === 'province'
      ? sql`SELECT id, name AS province FROM provinces t WHERE ${wanted}`
      : sql`SELECT t.id, p.name AS province, t.name AS city FROM cities t JOIN provinces p ON p.id = t.province_id
          WHERE ${wanted}`,
  );
  return new Map(
    regions.map(({ id, province, city }) => [id, city ? citySubject(province, city) : provinceSubject(province)]),
  );
}

/** Some of these ads, among which are the first `count` in the order of their ids. */
export async function findFirstAds(db: Session, ids: number[], count: number): Promise<Set<number>> {
  const first = new Set<number>();
  for await (const wanted of someAds(ids)) {
    const query = sql`SELECT id FROM ads WHERE ${wanted} ORDER BY ${db.idOrder('code')} LIMIT ${count}`;
    for (const { id } of await db.rows<{ id: number }>(query)) first.add(id);
  }
  return first;
}

async function* someAds(ids: number[] | undefined): AsyncGenerator<Sql> {
  if (!ids) return yield sql`TRUE`;
  for (let start = 0; start < ids.length; start += ADS_AT_ONCE) {
    if (start > 0) await nextTurn();
    yield among('id', ids.slice(start, start + ADS_AT_ONCE));
  }
}

// Labels, such as channels, are stored once each, and the click log holds their ids. The id 0 stands for none.

/** Names by id. */
export async function findLabels(db: Session, key: LabelField, ids: number[]): Promise<Map<number, string>> {
  const rows = await db.rows<{ id: number; name: string }>(
    sql`SELECT id, name FROM ${raw(labelField(key).table)} WHERE ${among('id', ids)}`,
  );
  return new Map(rows.map(({ id, name }) => [id, name]));
}

/** The first names that hold the text, in any letter case. Without `ids`, of all there are. */
export async function searchLabels(
  db: Session,
  key: LabelField,
  search: string,
  limit: number,
  ids?: number[],
): Promise<string[]> {
  const rows = await db.rows<{ name: string }>(sql`
    SELECT name FROM ${raw(labelField(key).table)}
    WHERE INSTR(LOWER(name), LOWER(${search})) > 0 AND ${ids ? among('id', ids) : sql`TRUE`} ORDER BY name LIMIT ${limit}`);
  return rows.map(({ name }) => name);
}
