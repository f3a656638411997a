import { MAX_NOTE_LENGTH } from '@/lib/audit';
import { monthOf } from '@/lib/days';
import { createFormat } from '@/lib/i18n/format';
import { billingMessages, describeCause, describeChecklist } from '@/lib/messages/billing';
import type { Checklist, Statement } from '@/lib/schemas/statements';
import { addAmounts, formatMonth, parseMonth, SUBTOTALS, subtotalsOf } from '@/lib/statements';
import { loadChecklist } from '@/server/closing/checklist';
import { closeMonth } from '@/server/closing/closing';
import { Ledger } from '@/server/billing/ledger';
import { Statements } from '@/server/billing/statements';
import { LINE_COLUMNS, toLineRows } from '@/server/billing/tables';
import { AppError } from '@/server/errors';
import { amountCell, type Column } from '@/server/export/columns';
import { type PrintFormat, printTable } from '@/server/export/print';
import { type Runtime, withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';

export interface StatementFlags {
  format: PrintFormat | 'text';
  month?: string;
  note?: string;
}

const t = billingMessages.en;
const SHOWN = [
  'kind',
  'adId',
  'adName',
  'gross',
  'filtered',
  'credited',
  'billable',
  'model',
  'quantity',
  'price',
  'amount',
];

const LIST_COLUMNS: Column<Statement>[] = [
  ...['advertiser', 'state', 'number'].map((key) => ({ key })),
  ...SUBTOTALS.map((key) => ({
    key,
    value: ({ lines, currency }: Statement) => amountCell(subtotalsOf(lines, currency)[key]),
  })),
];

export function list(given: string | undefined, flags: StatementFlags): Promise<void> {
  return withRuntime(loadSettings(), async (runtime) => {
    const { store, settings } = runtime;
    const month = monthFrom(runtime, given, flags);
    const { rows, checklist } = await store.read(async (db) => {
      const ledger = await Ledger.open(db, store.calendar);
      const rows = await new Statements().list(ledger, month);
      return { rows, checklist: ledger.isClosed(month) ? null : await loadChecklist(ledger, settings, month) };
    });
    if (flags.format === 'json') await printTable('json', { columns: [], rows, lang: 'en' });
    else if (flags.format === 'csv') await printLines('csv', rows);
    else {
      await printTable('table', { columns: LIST_COLUMNS, rows, lang: 'en' });
      const totals = rows.map(({ total }) => total);
      console.log(`Total for ${formatMonth(month)}: ${addAmounts(totals, store.currency)} ${store.currency}`);
    }
    if (checklist)
      warn(
        checklist,
        checklist.refusals.map(({ detail }) => detail),
      );
  });
}

export function show(advertiser: string, given: string | undefined, flags: StatementFlags): Promise<void> {
  return withRuntime(loadSettings(), async (runtime) => {
    const { store, settings } = runtime;
    const month = monthFrom(runtime, given, flags);
    const statement = await store.read(async (db) =>
      new Statements().get(await Ledger.open(db, store.calendar, advertiser.trim()), month),
    );
    if (flags.format === 'json') return console.log(JSON.stringify(statement));
    if (flags.format === 'csv') return printLines('csv', [statement]);
    const { issuedTo, number, lines, total, currency } = statement;
    console.log(`${JSON.stringify(issuedTo)}, ${statement.month}, ${number === null ? 'open' : `statement ${number}`}`);
    await printLines('table', [statement]);
    console.log(`Total: ${total} ${currency}`);
    const format = createFormat('en', settings.TIME_ZONE);
    for (const line of lines.filter((each) => each.kind === 'adjustment'))
      for (const cause of line.causes)
        console.log(`${t.adjustmentFor(line.month)}. ${describeCause(cause, 'en', format)}`);
    if (lines.some((line) => line.kind === 'charge' && line.model === 'cpm')) console.log(t.impressionsNotJudged);
  });
}

export function close(given: string | undefined, flags: StatementFlags): Promise<void> {
  if ((given ?? flags.month) === undefined)
    throw new AppError('bad_request', 'Name the month to close, such as "adpulse statements close 2024-03".');
  if ((flags.note?.length ?? 0) > MAX_NOTE_LENGTH)
    throw new AppError('bad_request', `--note may have up to ${MAX_NOTE_LENGTH} characters.`);
  return withRuntime(loadSettings(), async (runtime) => {
    const { store, settings } = runtime;
    const month = monthFrom(runtime, given, flags);
    const checklist = await store.read(async (db) =>
      loadChecklist(await Ledger.open(db, store.calendar), settings, month),
    );
    const result = await closeMonth(runtime, month, { actor: 'command line', note: flags.note || null });
    if (!result.alreadyClosed) warn(checklist);
    if (flags.format === 'json') console.log(JSON.stringify(result));
    else if (result.alreadyClosed) console.log(`${result.month} was already closed, and nothing has changed.`);
    else console.log(`${result.month} is closed. Statements issued: ${result.issued}.`);
  });
}

function monthFrom({ store }: Runtime, given: string | undefined, flags: StatementFlags): number {
  const text = given ?? flags.month;
  if (text !== (flags.month ?? text))
    throw new AppError('bad_request', `Give one month, not ${text} and ${flags.month}.`);
  const month = text === undefined ? monthOf(store.calendar.dayOf(Date.now())).from : parseMonth(text);
  if (month !== null) return month;
  throw new AppError('bad_request', `${JSON.stringify(text)} is not a month; write it as 2024-03.`);
}

function printLines(format: 'table' | 'csv', statements: Statement[]): Promise<void> {
  const columns = format === 'csv' ? LINE_COLUMNS : SHOWN.map((name) => LINE_COLUMNS.find(({ key }) => key === name)!);
  return printTable(format, { columns, rows: statements.flatMap(toLineRows), lang: 'en' });
}

function warn(checklist: Checklist, first: string[] = []): void {
  const points = describeChecklist(checklist, 'en', createFormat('en', undefined));
  for (const text of [
    ...first,
    ...points.map(({ text, adIds = [], more }) => `${text} ${[...adIds, ...(more ? ['…'] : [])].join(', ')}`.trim()),
  ])
    console.error(text.replace(/\p{Cc}/gu, ' '));
}
