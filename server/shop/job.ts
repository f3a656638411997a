import type { LookupKind } from '@/lib/shop/kinds';
import type { ShopParams } from '@/lib/shop/params';
import type { EngineLimits } from '@/server/duckdb/engine';
import type { Settings } from '@/server/settings';

export interface SourceFile {
  path: string;
  /** The file's name in messages. */
  name: string;
}

/** Each list is in the order of reading. A lookup that was not given has no files. */
export type ShopFiles = Record<'actions' | LookupKind, SourceFile[]>;

/** The settings that affect how a file is read. */
export interface Reading {
  timeZone: string;
  maxUnpackedBytes: number;
  /** The pattern of the log's times, as `timeFormatOption` gives it. */
  timeFormat?: string;
}

export function readingOf({ TIME_ZONE, MAX_UNPACKED_MB }: Settings): Reading {
  return { timeZone: TIME_ZONE, maxUnpackedBytes: MAX_UNPACKED_MB * 1024 * 1024 };
}

/** All that computing a task takes, as plain data for another process. */
export interface Job extends Reading {
  files: ShopFiles;
  params: ShopParams;
  limits: EngineLimits;
}
