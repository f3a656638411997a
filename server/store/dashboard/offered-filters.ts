import { UNKNOWN_REGION } from '@/lib/click';
import { DIMENSIONS, type FilterField } from '@/lib/dimensions';
import type { DimensionSource } from '@/lib/dimensions/dimension';
import { labelField } from '@/lib/fields';
import { groupOfProvince } from '@/server/regions';
import { listLabels } from '@/server/store/catalogue/find-ads';
import { raw, type Session, type Sql, sql } from '@/server/store/session';
import { findSubjects } from './subjects';

/** The filters for which the store has seen a value. */
export async function findOfferedFilters(db: Session): Promise<FilterField[]> {
  const offered: FilterField[] = [];
  for (const { source, filter } of DIMENSIONS) if (await hasValues(db, source)) offered.push(filter);
  return offered;
}

export async function hasImpressions(db: Session): Promise<boolean> {
  return (await db.rows(sql`SELECT id FROM totals WHERE impressions > 0`)).length > 0;
}

async function hasValues(db: Session, source: DimensionSource): Promise<boolean> {
  const exists = async (rows: Sql): Promise<boolean> => (await db.rows(sql`SELECT id FROM ${rows} LIMIT 1`)).length > 0;
  if (source.kind === 'log') return exists(raw(labelField(source.key).table));
  if (source.kind === 'catalogue') return (await listLabels(db, source.field, { limit: 1 })).length > 0;
  if (source.kind === 'provinceGroups') {
    const provinces = [...(await findSubjects(db, 'province')).values()];
    return provinces.some(({ key }) => groupOfProvince(source.groups, key));
  }
  if (source.key === 'ad') return exists(raw('ads'));
  return exists(sql`${raw(source.key === 'city' ? 'cities' : 'provinces')} WHERE name <> ${UNKNOWN_REGION}`);
}
