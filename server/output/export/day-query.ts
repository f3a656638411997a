// The DuckDB queries whose rows make a day's file.
import { FORGOTTEN_PREFIX } from '@/lib/corrections';
import { EXTRA_NAMES, isLabelField, LABEL_NAMES, PERSONAL_NAMES } from '@/lib/fields';
import { type ChosenClicks, createTable } from '@/server/dashboard/click-log/chosen-clicks';
import { nameIn } from '@/server/dashboard/row-paging';
import { literal, pathLiteral } from '@/server/duckdb/literals';
import { COUNTED } from '@/server/store/click-log/entries';
import { findLabels, findSubjects } from '@/server/store/dashboard/subjects';
import type { Erasures } from '@/server/store/output/erasures';
import { listAdsOfDay } from '@/server/store/output/export-days';
import type { Store } from '@/server/store/store';

const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The clicks must be those of one day, with `owed`. */
export async function selectDay(
  store: Store,
  { log, ask, select, days, unknownOwedDays }: ChosenClicks,
): Promise<string> {
  const keysOf = async (column: string): Promise<number[]> =>
    (await ask<{ id: number }>(`SELECT DISTINCT ${column} AS id FROM chosen`)).map(({ id }) => id);
  const cityIds = await keysOf('city');
  const cities = [...(await store.read((db) => findSubjects(db, 'city', cityIds)))].map(([id, { province, city }]) => ({
    id,
    province: nameIn('en', province!),
    name: nameIn('en', city!),
  }));
  await createTable(log, 'cities', { id: 'INTEGER', province: 'VARCHAR', name: 'VARCHAR' }, cities);
  const adIds = await keysOf('ad');
  const ads = await store.read((db) => listAdsOfDay(db, days.from, adIds));
  await createTable(log, 'ads', { ad: 'INTEGER', adId: 'VARCHAR', adName: 'VARCHAR', advertiser: 'VARCHAR' }, ads);
  for (const field of LABEL_NAMES) {
    const ids = await keysOf(field);
    const labels = [...(await store.read((db) => findLabels(db, field, ids)))].map(([id, name]) => ({ id, name }));
    await createTable(log, `${field}_names`, { id: 'INTEGER', name: 'VARCHAR' }, labels);
  }
  const extras = EXTRA_NAMES.map((name) => `${isLabelField(name) ? `${name}_names.name` : name} AS ${snakeCase(name)}`);
  const isOwed = unknownOwedDays.length > 0 ? 'NULL::BOOLEAN' : 'owed';
  return `
    SELECT to_timestamp(time / 1000) AS time, cities.province, cities.name AS city, userId AS user_id, adId AS ad_id, ip,
      verdict, ${extras.join()}, source, adName AS ad_name, advertiser, verdict = '${COUNTED}' AND NOT ${isOwed} AS billable
    FROM (${select}) c JOIN cities ON cities.id = c.city JOIN ads USING (ad)
    ${LABEL_NAMES.map((name) => `LEFT JOIN ${name}_names ON ${name}_names.id = c.${name}`).join(' ')}`;
}

/** For a file that the log can no longer make: its rows without the erased users, and how many rows those have. */
export function selectErased(file: string, { salt, digests }: Erasures): { select: string; count: string } {
  const rows = `read_parquet(${pathLiteral(file)}, hive_partitioning = false)`;
  const isErased = `sha256(${literal(salt)} || user_id) IN (SELECT unnest([${digests.map(literal).join()}]::VARCHAR[]))`;
  const replaced = [
    `if(erased, ${literal(`${FORGOTTEN_PREFIX}user`)}, user_id) AS user_id`,
    ...PERSONAL_NAMES.map(snakeCase).map((name) => `if(erased, NULL, ${name}) AS ${name}`),
  ];
  return {
    select: `SELECT * EXCLUDE (erased) REPLACE (${replaced.join()}) FROM (SELECT *, ${isErased} AS erased FROM ${rows})`,
    count: `SELECT count(*) AS clicks FROM ${rows} WHERE ${isErased}`,
  };
}
