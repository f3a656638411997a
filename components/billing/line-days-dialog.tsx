import type { ReactNode } from 'react';
import {
  type Column,
  DataTable,
  Dialog,
  ExportMenu,
  Loaded,
  Note,
  PageLink,
  useApi,
  useFormat,
  useMessages,
  useSession,
  withQuery,
} from '@/components/ui';
import { billingMessages } from '@/lib/messages/billing';
import { commonMessages } from '@/lib/messages/common';
import { BILLIONTHS } from '@/lib/money';
import type { LineDay, Statement, StatementLine } from '@/lib/schemas/statements';
import { STATEMENTS_PATH } from '@/lib/statements';

const DAYS_PATH = `${STATEMENTS_PATH}/days`;
const CLICKS_PAGE = '/clicks';

export function useLineTitle(): (line: StatementLine) => string {
  const t = useMessages(billingMessages);
  const format = useFormat();
  return (line) => {
    if (line.kind === 'charge') return line.adName ?? `ID ${line.adId}`;
    return line.kind === 'adjustment' ? t.adjustmentFor(format.month(line.month)) : t.overBudget;
  };
}

interface LineDaysProps {
  statement: Statement;
  line: StatementLine;
  onClose: () => void;
}

/** The days of a line, each of which leads to its clicks. */
export function LineDaysDialog({ statement, line, onClose }: LineDaysProps): ReactNode {
  const t = useMessages(billingMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const titleOf = useLineTitle();
  const { mayOpen } = useSession();
  const { month, advertiser, currency, state } = statement;
  const params = { month, advertiser, line: line.id };
  const query = useApi<{ rows: LineDay[]; next: string | null }>(DAYS_PATH, params, {
    refreshInterval: state === 'open' ? 5000 : 0,
  });

  const isAdjustment = line.kind === 'adjustment';
  const count = (key: keyof typeof t.clicks | 'quantity', header: string): Column<LineDay> => ({
    ...{ key, header, numeric: true, hideOnPhone: key !== 'billable' || line.kind !== 'charge' },
    cell: (day) => (isAdjustment ? format.change : format.count)(day[key]),
  });
  const columns: (Column<LineDay> | false)[] = [
    { key: 'date', header: t.date, className: 'whitespace-nowrap', cell: ({ date }) => format.shortDay(date) },
    line.kind !== 'charge' && {
      key: 'ad',
      header: common.ad,
      cell: ({ adId }) => (adId === null ? t.wholeAdvertiser : <span className="id-mark wrap-anywhere">{adId}</span>),
    },
    isAdjustment && {
      key: 'cause',
      header: t.cause,
      cell: ({ causes }) => causes!.map((cause) => <div key={cause}>{t.causes[cause]}</div>),
    },
    ...(['gross', 'filtered', 'credited'] as const).map((key) => line.kind === 'charge' && count(key, t.clicks[key])),
    count('billable', t.clicks.billable),
    line.kind === 'charge' && line.model !== 'cpc' && count('quantity', t.quantity),
    {
      key: 'amount',
      header: t.amount,
      numeric: true,
      cell: ({ amount }) => format.money(amount, currency, BILLIONTHS),
    },
    mayOpen(CLICKS_PAGE) && {
      key: 'clicks',
      header: <span className="sr-only">{t.seeClicks}</span>,
      numeric: true,
      cell: ({ date, adId }) => (
        <PageLink
          className="link"
          href={withQuery(CLICKS_PAGE, { from: date, to: date, ...(adId === null ? { advertiser } : { adId }) })}
        >
          {t.seeClicks}
        </PageLink>
      ),
    },
  ];
  return (
    <Dialog shape="wide" title={titleOf(line)} onClose={onClose}>
      <Loaded query={query} isEmpty={({ rows }) => rows.length === 0}>
        {({ rows, next }) => (
          <>
            <div className="flex justify-end">
              <ExportMenu path={DAYS_PATH} query={params} />
            </div>
            <DataTable
              label={titleOf(line)}
              columns={columns.filter((column) => column !== false)}
              rows={rows}
              rowKey={({ date, adId }) => `${date} ${adId ?? ''}`}
            />
            {next && <Note>{t.firstDays(format.count(rows.length))}</Note>}
            <Note>{isAdjustment ? t.differencesNote : t.daysNote}</Note>
            {state === 'closed' && <Note>{t.closedDaysNote}</Note>}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
