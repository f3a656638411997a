import type { QueryScope } from '@/lib/access';
import { listPricesInScope } from '@/server/store/dashboard/own-data';
import type { Session } from '@/server/store/session';
import { loadTerms } from './terms';

/** Null where reports show no money. For an advertiser that depends on its own ads alone. */
export async function findShownCurrency(db: Session, scope: QueryScope): Promise<string | null> {
  if (!scope.seesMoney) return null;
  const terms = await loadTerms(db);
  if (terms.currency === null || scope.advertiser === null) return terms.currency;
  return (await listPricesInScope(db, scope, terms)).some(({ price }) => price !== null) ? terms.currency : null;
}
