import type { PrismaClient } from '@/server/store/generated/mysql/client';
import type { Dialect, Models } from '@/server/store/session';

/** What a store needs from MySQL or SQLite. */
export interface Engine {
  dialect: Dialect;
  /** Where the data is, without secrets. */
  location: string;
  /** Reaches the database, naming the real cause if it cannot, and applies missing migrations. */
  prepare(): Promise<void>;
  /** A transaction that sees one moment of committed data. */
  read<T>(work: (models: Models) => Promise<T>): Promise<T>;
  write<T>(work: (models: Models) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export type Client = PrismaClient;

/** Prisma's own limit is 5 s, less than a large batch may take. The database ends a transaction that stalls. */
export const TRANSACTION_LIMITS = { maxWait: 60_000, timeout: 3_600_000 };
