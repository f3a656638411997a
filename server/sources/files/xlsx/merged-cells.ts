// A merged cell shows its value beside every row that it spans, but the file holds the value only in the first.
import type { Part } from '@/server/sources/files/container';

/** Three columns of pairs in a full sheet. */
const MAX_MERGES = 1_500_000;
const MERGE = /<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["'][^<>]*>/g;
/** More than a `mergeCell` tag can be. */
const CARRIED_LENGTH = 200;

/** By the row in which they begin, the merged cells that span several rows. */
export type Merges = Map<number, [column: number, lastRow: number][]>;

/** The list comes after the last row, so it takes a pass of its own. That pass parses no XML, and is quick. */
export async function readMerges(sheet: Part, columnOf: (letters: string) => number): Promise<Merges> {
  const merges: Merges = new Map();
  let [rest, count] = ['', 0];
  for await (const chunk of sheet.bytes()) {
    const text = rest + chunk.toString('latin1');
    let end = 0;
    for (const { 0: tag, 1: letters, 2: first, 3: last, index } of text.includes('mergeCell')
      ? text.matchAll(MERGE)
      : []) {
      end = index + tag.length;
      if (+last! <= +first!) continue;
      if (++count > MAX_MERGES) throw new Error('it has too many merged cells');
      if (!merges.has(+first!)) merges.set(+first!, []);
      merges.get(+first!)!.push([columnOf(letters!), +last!]);
    }
    rest = text.slice(Math.max(end, text.length - CARRIED_LENGTH));
  }
  return merges;
}

/**
 * Gives a function that is called with each row that has a value, in order, and fills in its merged cells. Values are
 * copied down and never sideways, since a title that is merged across the table must stay one cell.
 */
export function mergeFiller(merges: Merges): (row: number, cells: string[]) => void {
  const open = new Map<number, { value: string; lastRow: number }>();
  return (row, cells) => {
    for (const [column, { value, lastRow }] of open) {
      if (row > lastRow) open.delete(column);
      else cells[column] = value;
    }
    for (const [column, lastRow] of merges.get(row) ?? [])
      if (cells[column]) open.set(column, { value: cells[column], lastRow });
  };
}
