// Rows as one string of bytes for each column, which SQL cuts by position. MySQL and MariaDB read that four to five
// times as fast as the same rows in JSON.
import { type EncodedTexts, encodeTexts } from '@/server/columns/encoded-texts';
import { type Cell, type CellColumns, type Columns, join, raw, type Sql, sql } from '@/server/store/session';

const ZERO = 0x30;
const MINUS = 0x2d;

/** How an engine turns a slice of bytes into a value. */
export interface Casts {
  int(slice: Sql): Sql;
  bytes(slice: Sql): Sql;
  text(slice: Sql): Sql;
}

/** Undefined unless each column is all integers, all texts that are not empty, or all null. */
export function toCellColumns(columns: Columns, rows: readonly (readonly Cell[])[]): CellColumns | undefined {
  if (rows.length === 0) return undefined;
  const cells: CellColumns['cells'] = {};
  for (const [index, [name, type]] of Object.entries(columns).entries()) {
    const values = rows.map((row) => row[index]);
    if (values.every((cell) => cell === null)) cells[name] = null;
    else if (type === 'int' && values.every(isInteger)) cells[name] = new Float64Array(values);
    else if (type !== 'int' && values.every(isText)) cells[name] = { ...encodeTexts(values), isText: type !== 'bytes' };
    else return undefined;
  }
  return { length: rows.length, cells };
}

const isInteger = (cell: Cell | undefined): cell is number => Number.isSafeInteger(cell);
/** Halves of surrogate pairs in neighbouring cells would join, and shift every cell after them. */
const isText = (cell: Cell | undefined): cell is string =>
  typeof cell === 'string' && cell !== '' && cell.isWellFormed();

/** A select list that gives the row numbered `seq`, counting from 0. */
export function packColumns({ cells }: CellColumns, casts: Casts): Sql {
  function pack(values: CellColumns['cells'][string]): Sql {
    if (values === null) return sql`NULL`;
    if (!('bytes' in values)) return packInts(values, casts);
    return (values.isText ? casts.text : casts.bytes)(packTexts(values, casts));
  }
  return join(Object.entries(cells).map(([name, values]) => sql`${pack(values)} AS ${raw(name)}`));
}

function packTexts({ bytes, lengths }: EncodedTexts, casts: Casts): Sql {
  const width = lengths[0]!;
  if (lengths.every((length) => length === width)) return sliceOf(bytes, width);
  const starts = new Int32Array(lengths.length);
  for (let at = 0, start = 1; at < lengths.length; start += lengths[at++]!) starts[at] = start;
  return sql`SUBSTR(${bytes}, ${packInts(starts, casts)}, ${packInts(lengths, casts)})`;
}

/** Decimal digits, padded with zeros to one width. */
function packInts(values: Int32Array | Float64Array, casts: Casts): Sql {
  let min = values[0]!;
  let max = min;
  for (let at = 1; at < values.length; at++) {
    min = Math.min(min, values[at]!);
    max = Math.max(max, values[at]!);
  }
  if (min === max) return sql`${BigInt(min)}`;
  const width = Math.max(String(min).length, String(max).length);
  const digits = Buffer.alloc(values.length * width, ZERO);
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!;
    if (value < 0) digits[at * width] = MINUS;
    for (let rest = Math.abs(value), offset = (at + 1) * width - 1; rest > 0; offset--) {
      const higher = Math.floor(rest / 10);
      digits[offset] = ZERO + (rest - higher * 10);
      rest = higher;
    }
  }
  return casts.int(sliceOf(digits, width));
}

function sliceOf(bytes: Buffer, width: number): Sql {
  return sql`SUBSTR(${bytes}, ${raw(`seq * ${width} + 1, ${width}`)})`;
}
