// Any table, from any file that people and programs save tables as. Clicks have more layouts, and a reader of their own.
import { MAX_LINE_LENGTH } from '@/server/input/limits';
import type { Problem } from '@/server/input/problem';
import { BAD_QUOTES, headerKey, isBlank, splitCells, TOO_LONG, withoutTrailingBlanks } from '@/server/input/text/cells';
import { type Line, LineSplitter } from '@/server/input/text/lines';
import { RowJoiner } from '@/server/input/text/row-joiner';
import { findShape, type ShapeOptions, type TableShape } from '@/server/input/text/table-shape';
import type { OnRead } from './container';
import { type FileSource, InputFile, type OpenOptions } from './input-file';
import { encodingOf, LineDecoder } from './text';

export { TABLE_SEPARATORS } from '@/server/input/text/table-shape';

export interface TableOptions<Key extends string> extends ShapeOptions<Key>, OpenOptions {
  encoding?: string;
  /** With none given, the first sheet that is not empty. */
  sheet?: string;
}

export interface TableRow {
  line: number;
  text: string;
  /** Trimmed, and without empty cells past the table's width. None when there is a problem. */
  cells: string[];
  problem?: Problem;
}

export interface Table<Key extends string> extends TableShape<Key> {
  name: string;
  /** Bytes on disk, which is what `onRead` counts up to. */
  size: number;
  encoding: string;
  isWorkbook: boolean;
  /** The rows in order, some at a time, without titles, headers and blank lines. Each call starts again. */
  rows(onRead?: OnRead): AsyncGenerator<TableRow[]>;
  /** Every line as it is written, for a list that has no columns. */
  lines(): AsyncGenerator<Line[]>;
  close(): Promise<void>;
}

export async function openTable<Key extends string>(
  source: FileSource,
  options: TableOptions<Key>,
): Promise<Table<Key>> {
  const file = await InputFile.open(source, options);
  try {
    file.chooseSheet(options.sheet);
    const encoding = await encodingOf(file, options.encoding);
    const first: Line[] = [];
    for await (const lines of linesOf(file, encoding)) if (first.push(...lines.slice(0, 200)) >= 200) break;
    const shape = findShape(first, file.format === 'xlsx' ? { ...options, separators: [','] } : options);
    const rows = (onRead?: OnRead): AsyncGenerator<TableRow[]> => rowsOf(linesOf(file, encoding, onRead), shape);
    return {
      ...shape,
      name: file.name,
      size: file.size,
      encoding,
      isWorkbook: file.format === 'xlsx',
      rows,
      lines: () => linesOf(file, encoding),
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    throw error;
  }
}

async function* linesOf(file: InputFile, encoding: string, onRead?: OnRead): AsyncGenerator<Line[]> {
  const decoder = new LineDecoder(encoding, new LineSplitter());
  for await (const chunk of file.bytes(onRead)) yield decoder.push(chunk);
  yield decoder.end();
}

async function* rowsOf(blocks: AsyncIterable<Line[]>, shape: TableShape<string>): AsyncGenerator<TableRow[]> {
  const { separator, width, firstLine } = shape;
  const header = shape.header?.map(headerKey);
  const isHeader = (cells: string[]): boolean =>
    cells.length === header?.length &&
    /^\D/.test(cells[0]!) &&
    cells.every((cell, at) => headerKey(cell) === header[at]);
  const joiner = new RowJoiner();
  const read = (lines: Line[], ended: boolean): TableRow[] => {
    const rows: TableRow[] = [];
    joiner.each(
      lines.filter(({ number }) => number >= firstLine),
      ended,
      () => shape,
      ({ number: line, text }) => {
        if (text.length > MAX_LINE_LENGTH) return void rows.push({ line, text, cells: [], problem: TOO_LONG });
        if (isBlank(text)) return;
        const all = splitCells(text, separator);
        const cells = withoutTrailingBlanks(all ?? [], width);
        if (!all) rows.push({ line, text, cells, problem: BAD_QUOTES });
        else if (!isHeader(cells)) rows.push({ line, text, cells });
      },
    );
    return rows;
  };
  for await (const lines of blocks) yield read(lines, false);
  yield read([], true);
}
