import type { z } from 'zod';
import type { Guarded, QueryScope } from '@/lib/access';
import type { BatchChange } from '@/server/store/batch/batch-changes';
import type { Session } from '@/server/store/session';

/** A page's query. It is computed once for all who watch it, and each commit sends them the rows that changed. */
export interface View<Params = unknown, Data = unknown> extends Guarded {
  name: string;
  params: z.ZodType<Params>;
  /** Resolves to an object of JSON values that is not changed afterwards. All who have one scope share it. */
  load(db: Session, params: Params, scope: QueryScope): Promise<Data>;
  /**
   * Replaces `load` once that has thrown NeedsClickLog. Such a load holds no transaction and is not queued, so that other
   * views never wait for it. It runs only every few seconds, and is aborted when its last viewer leaves.
   */
  loadWithLog?(params: Params, signal: AbortSignal, scope: QueryScope): Promise<Data>;
  /** For data that changes without a commit: it is loaded again whenever the clock reaches a multiple of this. */
  refreshMs?: number;
  /** The least time between two loads, for data that need not follow every batch. */
  pauseMs?: number;
  /** Return false to skip the reload after a commit that cannot have changed the data. */
  affectedBy?(params: Params, change: BatchChange): boolean;
}

export function view<Params, Data extends object>(definition: View<Params, Data>): View {
  return definition;
}
