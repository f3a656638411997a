// The messages between the server or a command and its query process. Each request gets one reply.
import type { Days } from '@/lib/views/filter';
import type { Settings } from '@/server/settings';
import type { StoreSettings } from '@/server/store/store';

export type ClickLogSettings = StoreSettings & Pick<Settings, 'CLICK_LOG_MEMORY_MB' | 'CLICK_LOG_TIMEOUT_SECONDS'>;

/** The part of the log that a query reads. */
export interface LogRange {
  days: Days;
  /** Narrows the days. Epoch milliseconds, inclusive. */
  times?: { from: number; to: number };
}

export type SqlValues = Record<string, string>;

export type Request =
  /** Makes the view `clicks` show the latest commit. Replies with the days that the log does not wholly cover. */
  | { open: LogRange; workFolder: string; settings: ClickLogSettings }
  /** Replies with the rows. */
  | { query: string; values?: SqlValues }
  | { close: true };
