import { useSearchParams } from 'next/navigation';
import { useMemo } from 'react';
import { type Query, withQuery } from './request';

export type UrlState = Record<string, string | undefined>;

/** Merges changes into the address; an empty value removes its parameter. Back undoes it unless `replace` is set. */
function setUrlState(changes: Query, { replace = false } = {}): void {
  const current = location.pathname + location.search;
  const next = withQuery(current, changes);
  // Next follows the history API, so the page changes with no request to the server.
  if (next !== current) history[replace ? 'replaceState' : 'pushState'](null, '', next);
}

export function useUrlState(): [UrlState, typeof setUrlState] {
  const search = useSearchParams();
  return [useMemo(() => Object.fromEntries([...search].filter(([, value]) => value !== '')), [search]), setUrlState];
}
