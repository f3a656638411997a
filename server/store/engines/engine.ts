import type { PrismaClient } from '@/server/store/generated/mysql/client';
import type { Dialect, Models } from '@/server/store/session';

/** What a store needs from MySQL or SQLite. */
export interface Engine {
  dialect: Dialect;
  /** Where the data is, without secrets. */
  location: string;
  /** Reaches the database, naming the real cause if it cannot, and applies missing migrations. */
  prepare(): Promise<void>;
  /** Makes again the views that broke when the account that made them was dropped. */
  repairViews?(): Promise<void>;
  /** Whether the server of this transaction refuses writes, as a former primary does. */
  isReadOnly?(models: Models): Promise<boolean>;
  isDiskFull?(): Promise<boolean>;
  /** A transaction that sees one moment of committed data. */
  read<T>(work: (models: Models) => Promise<T>): Promise<T>;
  write<T>(work: (models: Models) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export type Client = PrismaClient;

/** A batch may hold its locks for 20 s, with several writers queued behind it. */
export const LOCK_WAIT_SECONDS = 120;

/** Prisma's own limit is 5 s, less than a large batch may take. The database ends a transaction that stalls. */
export const TRANSACTION_LIMITS = { maxWait: 60_000, timeout: 3_600_000 };
