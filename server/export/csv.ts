import { type Options, stringify } from 'csv-stringify/sync';
import { Amount, cellsOf, headerOf, inGroups, Percent, type Table } from './columns';

const OPTIONS: Options = {
  record_delimiter: 'windows',
  quoted_match: /[\r\n]/,
  // An apostrophe goes before text that a spreadsheet would run, such as =1+1.
  escape_formulas: true,
  // The apostrophe would also go before a negative number, unless it is cast with options of its own. Those are slow.
  cast: {
    boolean: String,
    number: (value) => (value < 0 ? { value: String(value), escape_formulas: false } : String(value)),
    object: (value) =>
      value instanceof Percent || value instanceof Amount
        ? { value: String(value), escape_formulas: false }
        : JSON.stringify(value),
  },
};

export async function* csvChunks<Row>(table: Table<Row>): AsyncGenerator<Buffer> {
  // Without the byte order mark, Excel reads Chinese in the system's code page.
  yield Buffer.from(stringify([headerOf(table)], { ...OPTIONS, bom: true }));
  for await (const rows of inGroups(table.rows, 1000)) {
    const records = rows.map((row) => cellsOf(table, row));
    yield Buffer.from(stringify(records, OPTIONS));
  }
}

/** Takes off the apostrophe that a download puts before what looks like a formula. */
export function unescapeFormula(cell: string): string {
  return cell.replace(/^'(?=[-+=@＝＋－＠])/, '');
}
