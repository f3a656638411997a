import useSWR, { type SWRConfiguration } from 'swr';
import { type Loadable, type Problem, type Query, send, withQuery } from './request';

export interface ApiResult<Data> extends Loadable<Data> {
  reload(): Promise<unknown>;
}

/** Reads a route; a null path reads nothing. The last answer stays up while the next loads, so nothing jumps. */
export function useApi<Data>(path: string | null, query?: Query, options?: SWRConfiguration<Data>): ApiResult<Data> {
  const { data, error, isLoading, mutate } = useSWR<Data, Problem>(
    path && withQuery(path, query),
    (url: string) => send<Data>('GET', url),
    {
      keepPreviousData: true,
      dedupingInterval: 0,
      shouldRetryOnError: ({ status }: Problem) => status === 0 || status >= 500,
      ...options,
    },
  );
  return { data: path ? data : undefined, error, stale: isLoading && data !== undefined, reload: () => mutate() };
}
