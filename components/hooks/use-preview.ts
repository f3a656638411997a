import useSWR from 'swr';
import { type Loadable, type Problem, send } from './request';

/** Asks a POST route that changes nothing, once for each body. A text goes as a file, and a null body asks nothing. */
export function usePreview<Data>(path: string, body: object | string | null): Loadable<Data> {
  const { data, error, isValidating, mutate } = useSWR<Data, Problem>(
    body === null ? null : [path, body],
    () => send<Data>('POST', path, typeof body === 'string' ? new Blob([body]) : body),
    { revalidateOnFocus: false, revalidateOnReconnect: false, shouldRetryOnError: false, dedupingInterval: 0 },
  );
  // An earlier answer to the same question may be out of date, and must not be agreed to.
  return isValidating ? { data: undefined } : { data, error, reload: () => mutate() };
}
