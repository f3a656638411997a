import { formatDay } from '@/lib/days';
import { AppError } from '@/server/errors';
import { unpackDetails, unpackFacts, unpackVerdicts } from '@/server/store/click-log/entries';
import {
  eachLogRow,
  findLogRows,
  type LogKind,
  type LogRow,
  type PackedParts,
  revisionOf,
} from '@/server/store/click-log/rows';
import { type Session, sql } from '@/server/store/session';
import type { DamagedRow } from './findings';
import type { Entries } from './tables';

/** What the log holds for a day. */
export interface LoggedDay {
  clicks: number;
  impressions: number;
  damaged: (DamagedRow & { kind: LogKind })[];
}

/** Calls `onRow` for each row of the day that is whole. */
export async function readLogOfDay(
  db: Session,
  day: number,
  onRow: (row: LogRow, entries: Entries) => void,
): Promise<LoggedDay> {
  const logged: LoggedDay = { clicks: 0, impressions: 0, damaged: [] };
  for await (const row of eachLogRow(db, await findLogRows(db, sql`day = ${day}`))) {
    const entries = unpack(row);
    if (row.kind === 'clicks') logged.clicks += row.entries;
    if (typeof entries === 'string') {
      logged.damaged.push({ date: formatDay(day), id: row.id, kind: row.kind, problem: entries });
      continue;
    }
    if (row.kind === 'impressions') logged.impressions += entries.facts.count.reduce((sum, count) => sum + count, 0);
    onRow(row, entries);
  }
  return logged;
}

/** The row's entries, or a sentence that says what is wrong with it. */
function unpack(row: LogRow & PackedParts): Entries | string {
  if (revisionOf(row) !== row.revision) return 'Its content does not match its checksum.';
  // Packed columns of equal values take no room, so a wild number of entries would be believed.
  if (row.entries < 1 || row.entries > row.unpackedBytes) return 'Its number of entries is wrong.';
  try {
    const facts = unpackFacts(row.facts, row.entries);
    const { names, indexes } = unpackVerdicts(row.verdicts, row.entries);
    if (facts.time.some((time) => time < row.firstTime || time > row.lastTime))
      return 'It has an entry outside its first and last time.';
    const verdicts = Array.from(indexes, (index) => names[index]!);
    return { day: row.day, facts, users: unpackDetails(row.details, row.entries).user, verdicts };
  } catch (error) {
    if (error instanceof AppError) return error.message;
    throw error;
  }
}
