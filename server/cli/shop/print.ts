import { REPORT_NAMES, type ReportName } from '@/lib/shop/kinds';
import type { ShopResults } from '@/lib/shop/results';
import { AppError } from '@/server/errors';
import { cellsOf, type Column, headerOf } from '@/server/export/columns';
import { csvChunks } from '@/server/export/csv';
import { quote } from '@/server/input/problem';
import { reportTable } from '@/server/shop/tables';

const SHOWN_BAD_ROWS = 10;

const TITLES: Record<ReportName, string> = {
  categories: 'Top categories',
  sessions: 'Top sessions of each category',
  flow: 'Page flow',
  areas: 'Top products of each area',
  lengths: 'Sessions by seconds',
  depths: 'Sessions by rows',
  sample: 'Sample of sessions',
};

export interface OutputFlags {
  format: 'table' | 'json' | 'csv';
  report?: ReportName;
}

export function checkOutput({ format, report }: OutputFlags): void {
  if (format !== 'csv' || report) return;
  throw new AppError('bad_option', `A CSV file holds one report: add --report with one of ${REPORT_NAMES.join(', ')}.`);
}

export async function printTable<Row>(
  format: OutputFlags['format'],
  { columns, rows }: { columns: Column<Row>[]; rows: Row[] },
): Promise<void> {
  const table = { columns, rows, lang: 'en' as const };
  if (format === 'json') return console.log(JSON.stringify({ rows }));
  if (format === 'csv') for await (const chunk of csvChunks(table)) process.stdout.write(chunk);
  else console.log([headerOf(table), ...rows.map((row) => cellsOf(table, row))].map((c) => c.join('\t')).join('\n'));
}

/** Results go to stdout. What was wrong with the files goes to stderr, whatever the format. */
export async function printResults(
  taskId: string,
  results: ShopResults,
  { format, report }: OutputFlags,
): Promise<void> {
  if (report) await printTable(format, reportTable(results, report));
  else if (format === 'json') console.log(JSON.stringify({ taskId, ...results }));
  else await printAll(taskId, results);

  const { missing, badRows, totals } = results;
  for (const it of missing) if (!report || it.report === report) console.error(it.message);
  if (totals.badRows === 0) return;
  console.error(
    `Bad rows, left out: ${totals.badRows.toLocaleString('en')}${totals.badRows > SHOWN_BAD_ROWS ? '. The first' : ''}`,
  );
  for (const { file, line, detail, text } of badRows.slice(0, SHOWN_BAD_ROWS)) {
    console.error(`  ${file}, line ${line}: ${detail} ${quote(text ?? '', 60)}`);
  }
}

async function printAll(taskId: string, results: ShopResults): Promise<void> {
  const [read, kept, sessions] = (['rowsRead', 'rowsKept', 'sessionsKept'] as const).map((total) =>
    results.totals[total].toLocaleString('en'),
  );
  console.log(`Task ${taskId}: ${read} rows read, ${kept} kept, in ${sessions} sessions.`);
  for (const name of REPORT_NAMES.filter((it) => results[it].length > 0)) {
    console.log(`\n${TITLES[name]}`);
    await printTable('table', reportTable(results, name));
  }
}
