// Checks the attributed conversions against their clicks in the log, against each other, and against their sums.
import { DAY_MS, formatDay } from '@/lib/days';
import { groupItems } from '@/lib/group-items';
import type { Days } from '@/lib/views/filter';
import { AppError } from '@/server/errors';
import { listOwedBelow } from '@/server/store/blacklist/history';
import { COUNTED } from '@/server/store/click-log/entries';
import { eachLogRow, listLogRows } from '@/server/store/click-log/rows';
import { CLICK_KEYS, type StoredConversion } from '@/server/store/conversions/rows';
import { findUncoveredDays } from '@/server/store/corrections/coverage';
import { OpenedRow } from '@/server/store/corrections/log-row';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import {
  findOrdersCountedTwice,
  listConversionDays,
  listConversionSums,
  listFollowed,
} from '@/server/store/verify/conversions';
import { nameKey } from '@/server/store/verify/key-names';
import type { Difference, Findings } from './findings';

const LISTED_DIFFERENCES = 200;

export async function verifyConversions(store: Store, days: Days, findings: Findings): Promise<void> {
  const stored = await store.read((db) => listConversionDays(db, days));
  for (const day of stored) {
    const differences = await store.read(async (db) => [
      ...(await compareSums(db, day)),
      ...(await compareClicks(db, day, findings)),
    ]);
    findings.differences.push(...differences.slice(0, LISTED_DIFFERENCES));
    if (differences.length > LISTED_DIFFERENCES)
      findings.moreDifferences.push({ date: formatDay(day), table: 'conversions' });
  }
  if (stored.length === 0) return;
  for (const { times, ...key } of await store.read((db) => findOrdersCountedTwice(db, days, LISTED_DIFFERENCES)))
    findings.differences.push({ table: 'conversions', key, column: 'count', stored: times, expected: 1 });
}

async function compareSums(db: Session, day: number): Promise<Difference[]> {
  const differences: Difference[] = [];
  for (const { ad, column, stored, expected } of await listConversionSums(db, day)) {
    if (stored === expected) continue;
    const key = await nameKey(db, ['day', 'ad_id'], [day, ad]);
    differences.push({ table: 'conversion_ad_days', key, column, stored, expected });
  }
  return differences;
}

async function compareClicks(db: Session, day: number, findings: Findings): Promise<Difference[]> {
  const days = { from: day, to: day };
  const [uncovered] = await findUncoveredDays(db, days);
  if (uncovered?.logPruned || uncovered?.countersPruned) {
    const reason = uncovered.logPruned ? 'log_pruned' : 'counters_pruned';
    const said = findings.unchecked.find((one) => one.date === formatDay(day) && one.reason === reason);
    if (said) said.tables.push('conversions');
    else findings.unchecked.push({ date: formatDay(day), reason, tables: ['conversions'] });
    return [];
  }
  const differences: Difference[] = [];
  function compare(one: StoredConversion, column: string, stored: string | number, expected: string | number): void {
    const key = { id: `${one.id}`, ...(one.orderId !== null && { orderId: one.orderId }) };
    if (stored !== expected) differences.push({ table: 'conversions', key, column, stored, expected });
  }
  const byClick = groupItems(await listFollowed(db, day), ({ click }) => click!.number);
  if (byClick.size === 0) return [];
  const owedBelow = await listOwedBelow(db, days);
  try {
    for await (const stored of eachLogRow(db, await listLogRows(db, days))) {
      const row = new OpenedRow(stored);
      for (let index = 0; index < stored.entries; index++) {
        const number = row.number(index);
        for (const one of byClick.get(number) ?? []) {
          const [click, time] = [one.click!, row.facts.time[index]!];
          for (const key of CLICK_KEYS) compare(one, `${key}_id`, click[key], row.facts[key][index]!);
          compare(one, 'clicked_at', click.time, time);
          const isBillable = row.verdict(index) === COUNTED && number >= (owedBelow.get(row.user(index)) ?? 0);
          const isInWindow = time <= one.time && one.time - time <= one.windowDays * DAY_MS;
          compare(one, 'state', one.state, isBillable && isInWindow ? 'attributed' : 'unattributed');
        }
        byClick.delete(number);
      }
    }
  } catch (error) {
    // The check of the day's clicks has named the damaged row.
    if (error instanceof AppError && error.code === 'click_log_damaged' && findings.damaged.length > 0)
      return differences;
    throw error;
  }
  for (const one of [...byClick.values()].flat()) compare(one, 'click_number', one.click!.number, 'a click of the log');
  return differences;
}
