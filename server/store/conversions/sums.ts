// The sums of attributed conversions.
import { type BulkTable, upsert } from '@/server/store/bulk';
import { deleteByKeys } from '@/server/store/delete-by-keys';
import { type Session, sql } from '@/server/store/session';
import type { StoredConversion } from './rows';

const KEY = { day: 'int', ad_id: 'int' } as const;
const AD_DAYS: BulkTable = {
  name: 'conversion_ad_days',
  columns: { ...KEY, conversions: 'int', revenue: 'int' },
  add: ['conversions', 'revenue'],
};
const VERSIONS: BulkTable = { name: 'conversion_versions', columns: { day: 'int', version: 'int' }, add: ['version'] };

type Change = [day: number, ad: number, conversions: number, revenue: number];

/** Takes the conversions as they were out of the sums, and adds them as they are. */
export async function adjustSums(db: Session, before: StoredConversion[], after: StoredConversion[]): Promise<void> {
  const changes: Change[] = [];
  const latest = new Map<string, Change>();
  function add({ state, click, value }: StoredConversion, sign: number): void {
    if (state !== 'attributed') return;
    const [key, revenue] = [`${click!.day} ${click!.ad}`, sign * (value ?? 0)];
    let change = latest.get(key);
    // The database adds exactly where a double would not, so such a sum goes to it in parts.
    if (!change || !Number.isSafeInteger(change[3] + revenue)) {
      changes.push((change = [click!.day, click!.ad, 0, 0]));
      latest.set(key, change);
    }
    change[2] += sign;
    change[3] += revenue;
  }
  for (const conversion of before) add(conversion, -1);
  for (const conversion of after) add(conversion, 1);
  const rows = changes.filter(([, , conversions, revenue]) => conversions !== 0 || revenue !== 0);
  await upsert(db, AD_DAYS, rows);
  await upsert(
    db,
    VERSIONS,
    [...new Set(rows.map(([day]) => day))].map((day) => [day, 1]),
  );
  const lowered = rows.filter(([, , conversions]) => conversions < 0).map(([day, ad]) => [day, ad]);
  await deleteByKeys(db, AD_DAYS.name, KEY, lowered, sql`conversions = 0`);
}
