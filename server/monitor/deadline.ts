import { StoreUnavailable } from '@/server/errors';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';

/** Less than a scraper or a load balancer usually waits. */
const PATIENCE_MS = 4000;

/**
 * A read for probes, which must get an answer from a database that hangs too. Callers that come while a read is on its
 * way share it, so they do not pile up on such a database.
 */
export function readWithDeadline<T>(store: Store, work: (db: Session) => Promise<T>): () => Promise<T> {
  let reading: Promise<T> | undefined;
  return () => {
    const answer = (reading ??= store.read(work).finally(() => (reading = undefined)));
    return new Promise((resolve, reject) => {
      const late = (): void => reject(new StoreUnavailable(`The database did not answer in ${PATIENCE_MS / 1000} s.`));
      const timer = setTimeout(late, PATIENCE_MS);
      answer.finally(() => clearTimeout(timer)).then(resolve, reject);
    });
  };
}
