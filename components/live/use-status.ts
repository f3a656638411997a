import { useSyncExternalStore } from 'react';
import type { Loadable } from '@/components/hooks/request';
import type { StatusData } from '@/lib/views/dashboard';
import { connection, NOTHING_YET, STATUS_KEY } from './connection';

/** Reads one part of the status view, which the shell always watches, and renders again only when that part changes. */
export function useStatus<Part>(select: (status: Loadable<StatusData>) => Part): Part {
  return useSyncExternalStore(
    connection.listen,
    () => select(connection.read(STATUS_KEY) as Loadable<StatusData>),
    () => select(NOTHING_YET),
  );
}

export function useTimeZone(): string | undefined {
  return useStatus(({ data }) => data?.timeZone);
}

/** `yyyy-MM-dd` by the server's clock, in the reporting zone. It moves on at midnight. */
export function useToday(): string | undefined {
  return useStatus(({ data }) => data?.today);
}
