import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Days } from '@/lib/views/filter';
import { NumberSet } from '@/server/columns/number-set';
import { eachLogRow, listLogRows, type LogKind, type LogRow, versionOf } from '@/server/store/click-log/rows';
import { OpenedRow } from '@/server/store/corrections/log-row';
import type { Store } from '@/server/store/store';

export interface Scope {
  days: Days;
  /** Only entries with this number or a higher one are given. */
  logStart?: number;
  /** Only entries with a lower number are given. */
  logEnd: number;
  kinds?: LogKind[];
  /** Lets a scan pass over rows without reading them. */
  wants?(row: LogRow): boolean;
}

export interface Reading {
  store: Store;
  /** Called after each row with the share of this scan that is done. It may throw to stop the scan. */
  onProgress?(share: number): void | Promise<void>;
}

type OnRow = (row: OpenedRow, indexes: number[]) => void | Promise<void>;

/**
 * Gives each entry of the scope to `onRow` exactly once. It reads in short transactions, so that pages never wait for
 * it. A row may meanwhile be merged into an earlier one, so when a row is missing the scan lists the rows again, and
 * leaves out the entries that it has seen.
 */
export async function scanLog({ store, onProgress }: Reading, scope: Scope, onRow: OnRow): Promise<void> {
  const { days, logStart = 0, logEnd, kinds = ['clicks'], wants } = scope;
  const seen = new NumberSet();
  const read = new Set<string>();
  for (let isComplete = false; !isComplete;) {
    const rows = (await store.read((db) => listLogRows(db, days, ...kinds))).filter(
      (row) => row.id < logEnd && !read.has(versionOf(row)) && (wants?.(row) ?? true),
    );
    const total = read.size + rows.length;
    let done = 0;
    for await (const stored of eachLogRow(store, rows)) {
      if (stored.id !== rows[done]!.id) break;
      done++;
      const row = new OpenedRow(stored);
      const indexes: number[] = [];
      for (let index = 0; index < stored.entries; index++) {
        const number = row.number(index);
        if (number >= logStart && number < logEnd && seen.add(number)) indexes.push(index);
      }
      await onRow(row, indexes);
      read.add(versionOf(stored));
      await onProgress?.(read.size / total);
      await yieldTurn();
    }
    isComplete = done === rows.length;
  }
}
