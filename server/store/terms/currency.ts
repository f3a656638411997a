import type { QueryScope } from '@/lib/access';
import { ALL_DAYS } from '@/lib/days';
import { hasCosts, listCostDays } from '@/server/store/costs/costs';
import { listPricesInScope } from '@/server/store/dashboard/own-data';
import { selectByDays } from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { loadTerms } from './terms';

/** Null where reports show no money. For an advertiser that depends on its own ads alone. */
export async function findShownCurrency(db: Session, scope: QueryScope): Promise<string | null> {
  if (!scope.seesMoney) return null;
  const terms = await loadTerms(db);
  if (terms.currency === null || scope.advertiser === null) return terms.currency;
  if ((await listPricesInScope(db, scope, terms)).some(({ price }) => price !== null)) return terms.currency;
  if (!(await hasCosts(db, ALL_DAYS))) return null;
  for (const { selection, ...days } of await selectByDays(db, scope, {}, ALL_DAYS))
    if ((await listCostDays(db, days, { ads: selection.ad, isOwed: false })).length > 0) return terms.currency;
  return null;
}
