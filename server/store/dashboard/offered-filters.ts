import type { QueryScope } from '@/lib/access';
import { UNKNOWN_REGION } from '@/lib/click';
import { DIMENSIONS, type FilterField } from '@/lib/dimensions';
import type { DimensionSource } from '@/lib/dimensions/dimension';
import { labelField } from '@/lib/fields';
import type { Days } from '@/lib/views/filter';
import { groupOfProvince } from '@/server/regions';
import { LABEL_COLUMNS, listLabels } from '@/server/store/catalogue/find-ads';
import { among, raw, type Session, type Sql, sql } from '@/server/store/session';
import { findMenuDays, findOwnKeys, hasOwnImpressions } from './own-data';
import { resolveFilter } from './selection';
import { findSubjects } from './subjects';

/** The filters for which the scope has a value. */
export async function findOfferedFilters(db: Session, scope: QueryScope): Promise<FilterField[]> {
  const offered: FilterField[] = [];
  const days = scope.advertiser === null ? undefined : await findMenuDays(db, scope);
  for (const { source, filter } of DIMENSIONS) {
    if (!(await hasValues(db, source))) continue;
    if (scope.advertiser === null || (filter !== 'advertiser' && (await hasOwnValues(db, scope, source, days))))
      offered.push(filter);
  }
  return offered;
}

export async function hasImpressions(db: Session, scope: QueryScope): Promise<boolean> {
  const hasAny = (await db.rows(sql`SELECT id FROM totals WHERE impressions > 0`)).length > 0;
  return hasAny && (scope.advertiser === null || hasOwnImpressions(db, scope));
}

async function hasOwnValues(
  db: Session,
  scope: QueryScope,
  source: DimensionSource,
  days: Days | undefined,
): Promise<boolean> {
  const { key } = source;
  if (key === 'ad') {
    const { ad } = await resolveFilter(db, scope, {});
    return ad!.length > 0 && hasValues(db, source, ad);
  }
  // The latest day mostly settles it.
  for (const some of days ? [{ from: days.to, to: days.to }, days] : []) {
    const ids = await findOwnKeys(db, scope, key, some);
    if (ids.length > 0 && (await hasValues(db, source, ids))) return true;
  }
  return false;
}

async function hasValues(db: Session, source: DimensionSource, ids?: number[]): Promise<boolean> {
  const wanted = ids ? among('id', ids) : sql`TRUE`;
  const exists = async (table: string, condition: Sql = sql`TRUE`): Promise<boolean> =>
    (await db.rows(sql`SELECT id FROM ${raw(table)} WHERE ${wanted} AND ${condition} LIMIT 1`)).length > 0;
  if (source.kind === 'log') return exists(labelField(source.key).table);
  if (source.kind === 'catalogue' && ids) return exists('ads', raw(`${LABEL_COLUMNS[source.field]} IS NOT NULL`));
  if (source.kind === 'catalogue') return (await listLabels(db, source.field, { limit: 1 })).length > 0;
  if (source.kind === 'provinceGroups') {
    const provinces = [...(await findSubjects(db, 'province', ids)).values()];
    return provinces.some(({ key }) => groupOfProvince(source.groups, key));
  }
  if (source.key === 'ad') return exists('ads');
  return exists(source.key === 'city' ? 'cities' : 'provinces', sql`name <> ${UNKNOWN_REGION}`);
}
