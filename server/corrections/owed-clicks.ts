import type { TextSet } from '@/server/columns/text-set';
import { COUNTED } from '@/server/store/click-log/entries';
import { scanTable } from '@/server/store/verify/stored-rows';
import { EarliestPerKey } from './earliest-per-key';
import type { NumberSet } from '@/server/columns/number-set';
import { type Reading, scanLog } from '@/server/click-log/scan';

const SETTLEMENTS = { name: 'user_settlements', keys: ['day', 'user_id', 'ad_id'], values: ['owed'] };

/**
 * Adds to `found` the counted clicks of these users on that day that are owed as a credit. The store keeps only how many
 * they are. A block makes all that was counted by then owed, so they are the ones that arrived first.
 */
export async function findOwedClicks(reading: Reading, day: number, users: TextSet, found: NumberSet): Promise<void> {
  const days = { from: day, to: day };
  const owedByKey = new Map<string, number>();
  let most = 0;
  await reading.store.read((db) =>
    scanTable(db, SETTLEMENTS, days, ([, id, ad], [owed]) => {
      const user = users.find(id as string);
      if (user < 0 || owed === 0) return;
      owedByKey.set(`${user} ${ad}`, owed!);
      most = Math.max(most, owed!);
    }),
  );
  if (owedByKey.size === 0) return;

  const earliest = new EarliestPerKey(most);
  await scanLog(reading, { days, logEnd: Infinity }, (row, indexes) => {
    for (const index of indexes) {
      if (row.verdict(index) !== COUNTED) continue;
      const [user, ad, number] = [users.find(row.user(index)), row.facts.ad[index]!, row.number(index)];
      if (user >= 0 && owedByKey.has(`${user} ${ad}`)) earliest.add({ day, user, ad, order: number, number });
    }
  });
  for (const group of earliest.takeGroups()) {
    const { user, ad } = group[0]!;
    for (const { number } of group.slice(0, owedByKey.get(`${user} ${ad}`))) found.add(number);
  }
}
