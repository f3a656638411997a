// Statements as tables, for downloads and for the command.
import { monthOf } from '@/lib/days';
import type { Language } from '@/lib/i18n/language';
import { billingMessages, statementColumnTitles } from '@/lib/messages/billing';
import type { Adjustment, Charge, LineDay, Statement, StatementLine } from '@/lib/schemas/statements';
import { addAmounts } from '@/lib/statements';
import { amountCell, type Column, namedColumns } from '@/server/export/columns';
import { pagesOf, type TableRoute } from '@/server/export/table-response';

export type LineRow = Pick<Statement, 'month' | 'advertiser' | 'issuedTo' | 'state' | 'number' | 'currency'> &
  Partial<Omit<Charge, 'kind'>> & {
    kind: StatementLine['kind'];
    adjustedMonth?: string;
    causes?: Adjustment['causes'];
  };

const inWords = (causes: LineDay['causes'], lang: Language): string | undefined =>
  causes?.map((cause) => billingMessages[lang].causes[cause]).join('; ');

export const LINE_COLUMNS: Column<LineRow>[] = namedColumns<LineRow>(statementColumnTitles.lines, {
  price: ({ price }) => amountCell(price),
  amount: ({ amount }) => amountCell(amount),
  causes: ({ causes }) => causes?.map(({ cause }) => cause).join(' '),
}).map((column) =>
  column.key === 'causes'
    ? {
        ...column,
        readable: ({ causes }, lang) =>
          inWords(
            causes?.map(({ cause }) => cause),
            lang,
          ),
      }
    : column,
);

export const DAY_COLUMNS: Column<LineDay>[] = namedColumns<LineDay>(statementColumnTitles.days, {
  amount: ({ amount }) => amountCell(amount),
  causes: ({ causes }) => causes?.join(' '),
}).map((column) =>
  column.key === 'causes' ? { ...column, readable: ({ causes }, lang) => inWords(causes, lang) } : column,
);

export function toLineRows({ month, advertiser, issuedTo, state, number, currency, lines }: Statement): LineRow[] {
  return lines.map((line) => ({
    ...line,
    ...{ month, advertiser, issuedTo, state, number, currency },
    ...(line.kind === 'adjustment' && { adjustedMonth: line.month }),
  }));
}

/** One row for each line, so that the amounts of a download add up to the statements' totals. */
export function linesTable(month: number, statements: Statement[]): TableRoute<LineRow> {
  const amounts = statements.map(({ total }) => total);
  return {
    name: 'statements',
    days: monthOf(month),
    columns: LINE_COLUMNS,
    page: pagesOf(statements.flatMap(toLineRows)),
    totals: async () => ({ amount: addAmounts(amounts, statements[0]!.currency) }),
  };
}
