import { REPORT_NAMES, type ReportName } from '@/lib/shop/kinds';
import type { ShopResults } from '@/lib/shop/results';
import { AppError } from '@/server/errors';
import { type PrintFormat, printTable } from '@/server/export/print';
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
  weighted: 'Top categories by weighted score',
  users: 'Most active users',
};

export interface OutputFlags {
  format: PrintFormat;
  report?: ReportName;
}

export function checkOutput({ format, report }: OutputFlags): void {
  if (format !== 'csv' || report) return;
  throw new AppError('bad_option', `A CSV file holds one report: add --report with one of ${REPORT_NAMES.join(', ')}.`);
}

/** Rates and shares are rounded for the eye only. */
function printReport(format: PrintFormat, results: ShopResults, name: ReportName): Promise<void> {
  const { columns, rows } = reportTable(results, name);
  const rounded = (row: object): object =>
    JSON.parse(JSON.stringify(row), (key, value) =>
      key === 'rate' || key === 'share' ? value && Number(value.toFixed(4)) : value,
    );
  return printTable(format, { columns, rows: format === 'table' ? rows.map(rounded) : rows, lang: 'en' });
}

/** Results go to stdout. What was wrong with the files goes to stderr, whatever the format. */
export async function printResults(
  taskId: string,
  results: ShopResults,
  { format, report }: OutputFlags,
): Promise<void> {
  if (report) await printReport(format, results, report);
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
    await printReport('table', results, name);
  }
}
