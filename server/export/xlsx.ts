import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Workbook, Worksheet } from 'exceljs';
import { Amount, cellsOf, headerOf, inGroups, Percent, type Table, type TableCell } from './columns';

/** Excel's limit, less the header. Further rows go to another sheet. */
const ROWS_PER_SHEET = 1_048_575;

type Sheet<Row> = Table<Row> & { name?: string };

export function xlsxChunks<Row>({ columns, rows, lang, styled }: Table<Row>): AsyncGenerator<Buffer> {
  return workbookChunks([{ columns, rows, lang, styled }]);
}

export async function* workbookChunks<Row>(sheets: Sheet<Row>[]): AsyncGenerator<Buffer> {
  const output = new PassThrough();
  const abandoned = new AbortController();
  writeWorkbook(sheets, output, abandoned.signal).catch((error: Error) => output.destroy(error));
  try {
    yield* output;
  } finally {
    abandoned.abort();
  }
}

function valueOf(cell: TableCell): Exclude<TableCell, Percent | Amount> {
  if (cell instanceof Amount) return Number(cell.text);
  return cell instanceof Percent ? cell.rounded : cell;
}

async function writeWorkbook<Row>(sheets: Sheet<Row>[], output: PassThrough, signal: AbortSignal): Promise<void> {
  const { default: excel } = await import('exceljs');
  const workbook = new excel.stream.xlsx.WorkbookWriter({ stream: output, useStyles: sheets[0]!.styled });
  for (const sheet of sheets) await writeSheet(workbook, sheet, output, signal);
  await workbook.commit();
}

async function writeSheet<Row>(
  workbook: Workbook,
  table: Sheet<Row>,
  output: PassThrough,
  signal: AbortSignal,
): Promise<void> {
  function addSheet(name?: string): Worksheet {
    const added = workbook.addWorksheet(name, { views: [{ state: 'frozen', ySplit: 1 }] });
    added.columns = headerOf(table).map((header) => ({ header, width: 20 }));
    return added;
  }

  let sheet = addSheet(table.name);
  let written = 0;
  for await (const rows of inGroups(table.rows, 200)) {
    for (const row of rows) {
      if (written > 0 && written % ROWS_PER_SHEET === 0) {
        sheet.commit();
        sheet = addSheet();
      }
      const cells = cellsOf(table, row);
      const added = sheet.addRow(cells.map(valueOf));
      cells.forEach((cell, index) => {
        if (cell instanceof Percent) added.getCell(index + 1).numFmt = '0.00%';
        if (cell instanceof Amount) added.getCell(index + 1).numFmt = cell.numberFormat;
      });
      added.commit();
      written++;
    }
    // The writer never waits by itself, for the compressor or for a slow reader.
    await (output.writableNeedDrain ? once(output, 'drain', { signal }) : nextTurn(undefined, { signal }));
  }
  sheet.commit();
}
