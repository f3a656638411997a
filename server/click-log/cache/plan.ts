// Decides which cache files still match the log, and which have to be written.
import { groupItems } from '@/lib/group-items';
import { inReadableGroups, type LogRow } from '@/server/store/click-log/rows';
import { type CacheFile, digestOf } from './files';

/** About half a million clicks. One rewritten row costs a whole file, so files are kept quick to write. */
export const MAX_FILE_BYTES = 16_000_000;

/** Consecutive rows of one day, and the file that holds them if there is one. */
export interface Segment {
  rows: LogRow[];
  file?: CacheFile;
}

export interface CachePlan {
  /** Every row is in exactly one. */
  segments: Segment[];
  /** Files that no longer match the log, or that a larger file has replaced. */
  stale: CacheFile[];
}

export function bytesOf(rows: readonly LogRow[]): number {
  return rows.reduce((sum, row) => sum + row.unpackedBytes, 0);
}

/** `rows` are all the rows of clicks of the files' days, in the order of their ids. */
export function planCache(rows: LogRow[], files: CacheFile[]): CachePlan {
  const filesByDay = groupItems(files, ({ day }) => day);
  const matched = [...groupItems(rows, ({ day }) => day)].map(([day, dayRows]) =>
    matchFiles(dayRows, filesByDay.get(day) ?? []),
  );
  const current = new Set(matched.flat().map(({ file }) => file));
  return { segments: matched.flatMap(planWrites), stale: files.filter((file) => !current.has(file)) };
}

/** Where two files start at the same row, the longer wins. */
function matchFiles(rows: LogRow[], files: CacheFile[]): Segment[] {
  const indexes = new Map(rows.map(({ id }, index) => [id, index]));
  const segments: Segment[] = [];
  let next = 0;
  for (const file of files.toSorted((a, b) => a.firstId - b.firstId || b.lastId - a.lastId)) {
    const [first, last] = [indexes.get(file.firstId), indexes.get(file.lastId)];
    if (first === undefined || last === undefined || first < next || last < first) continue;
    const held = rows.slice(first, last + 1);
    if (digestOf(held) !== file.digest) continue;
    if (first > next) segments.push({ rows: rows.slice(next, first) });
    segments.push({ rows: held, file });
    next = last + 1;
  }
  if (next < rows.length) segments.push({ rows: rows.slice(next) });
  return segments;
}

/** A new file takes in the small files before it, so that asking often leaves few files and rewrites a row rarely. */
function planWrites(matched: Segment[]): Segment[] {
  const segments: Segment[] = [];
  for (const segment of matched) {
    if (segment.file) {
      segments.push(segment);
      continue;
    }
    let { rows } = segment;
    while (segments.length > 0 && shouldMerge(segments.at(-1)!.rows, rows)) rows = [...segments.pop()!.rows, ...rows];
    for (const group of inReadableGroups(rows, MAX_FILE_BYTES)) segments.push({ rows: group });
  }
  return segments;
}

function shouldMerge(earlier: LogRow[], later: LogRow[]): boolean {
  const [first, second] = [bytesOf(earlier), bytesOf(later)];
  return first <= 2 * second && first + second <= MAX_FILE_BYTES;
}
