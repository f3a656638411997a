import type { z } from 'zod';
import type { Access } from '@/lib/access';
import type { Session } from '@/server/store/session';

/** A page's query. It is computed once for all who watch it, and each commit sends them the rows that changed. */
export interface View<Params = unknown, Data = unknown> {
  name: string;
  access: Access;
  params: z.ZodType<Params>;
  /** Resolves to an object of JSON values. It must not depend on who is watching. */
  load(db: Session, params: Params): Promise<Data>;
  /** For data that changes without a commit, as the clock moves: how often to load it again. */
  refreshMs?: number;
}

export function view<Params, Data extends object>(definition: View<Params, Data>): View {
  return definition;
}
