import { once } from 'node:events';
import { Amount, cellsOf, headerOf, inGroups, type Table, type TableCell } from './columns';
import { csvChunks } from './csv';

export type PrintFormat = 'table' | 'json' | 'csv';

const GROUP_ROWS = 1000;
/** Characters that take two columns of a terminal. */
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60]/gu;

/** Writes a table of any length to stdout, no faster than it is read. JSON holds the rows as they are. */
export async function printTable<Row>(format: PrintFormat, table: Table<Row>): Promise<void> {
  const chunks = { table: alignedChunks, json: jsonChunks, csv: csvChunks }[format];
  for await (const chunk of chunks(table)) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

async function* jsonChunks<Row>({ rows }: Table<Row>): AsyncGenerator<string> {
  let opened = false;
  for await (const group of inGroups(rows, GROUP_ROWS)) {
    yield `${opened ? ',' : '{"rows":['}\n${group.map((row) => JSON.stringify(row)).join(',\n')}`;
    opened = true;
  }
  yield opened ? '\n]}\n' : '{"rows":[]}\n';
}

/** The first rows set the widths, and a column only grows after that. */
async function* alignedChunks<Row>(table: Table<Row>): AsyncGenerator<string> {
  const header = headerOf(table);
  const widths = header.map(widthOf);
  let numeric: boolean[] | undefined;

  function format(cells: TableCell[]): string {
    const padded = cells.map((cell, column) => {
      const padding = ' '.repeat(widths[column]! - widthOf(cell));
      return numeric?.[column] ? padding + textOf(cell) : textOf(cell) + padding;
    });
    return `${padded.join('  ').trimEnd()}\n`;
  }

  for await (const group of inGroups(table.rows, GROUP_ROWS)) {
    const records = group.map((row) => cellsOf(table, row));
    for (const cells of records)
      cells.forEach((cell, column) => (widths[column] = Math.max(widths[column]!, widthOf(cell))));
    if (!numeric) {
      numeric = records[0]!.map((cell) => typeof cell === 'number' || cell instanceof Amount);
      records.unshift(header);
    }
    yield records.map(format).join('');
  }
  if (!numeric) yield format(header);
}

/** A control character would be obeyed by the terminal. */
function textOf(cell: TableCell): string {
  return String(cell ?? '').replace(/\p{Cc}/gu, ' ');
}

function widthOf(cell: TableCell): number {
  return [...textOf(cell).replace(WIDE, '  ')].length;
}
