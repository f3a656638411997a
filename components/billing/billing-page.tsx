'use client';

import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { BudgetsPanel } from '@/components/budgets/budgets-panel';
import { pageOf, PagePager } from '@/components/dashboard/page-pager';
import {
  Button,
  type Column,
  DataTable,
  Empty,
  ExportMenu,
  Loading,
  PageHeader,
  Panel,
  SearchField,
  Select,
  Stat,
  Stats,
  useFormat,
  useLive,
  useMessages,
  useSession,
  useToday,
  useUrlState,
} from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { billingMessages } from '@/lib/messages/billing';
import { commonMessages } from '@/lib/messages/common';
import {
  type BillingData,
  formatMonth,
  monthAfter,
  monthBefore,
  parseMonth,
  type StatementRow,
  STATEMENTS_PATH,
  SUBTOTALS,
} from '@/lib/statements';
import { ChecklistPanel } from './checklist-panel';
import { StatementPage } from './statement-page';

const OFFERED_MONTHS = 24;
/** A shorter list needs no search. */
const SEARCHED_STATEMENTS = 10;

export function BillingPage(): ReactNode {
  const [url] = useUrlState();
  const thisMonth = useToday()?.slice(0, 7);
  const month = url.month ?? thisMonth;
  if (!month) return <Loading />;
  if (url.advertiser)
    return <StatementPage key={`${month} ${url.advertiser}`} month={month} advertiser={url.advertiser} />;
  return <MonthPage month={month} thisMonth={thisMonth ?? month} />;
}

function MonthPage({ month, thisMonth }: { month: string; thisMonth: string }): ReactNode {
  const t = useMessages(billingMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const { may } = useSession();
  const [url, setUrl] = useUrlState();
  const live = useLive('statements', { month, search: url.search, page: pageOf(url) });
  // Another month's amounts must not stand under this month's name, even for a moment.
  const data = live.data?.month === month ? live.data : undefined;
  const state = data && (data.closedAt === null ? t.openHint : t.closedOn(format.date(data.closedAt)));

  const actions = data && data.statements > 0 && (
    <>
      {(data.statements > SEARCHED_STATEMENTS || url.search) && (
        <SearchField
          label={common.search}
          value={url.search}
          onSearch={(search) => setUrl({ search, page: null }, { replace: true })}
        />
      )}
      <ExportMenu path={STATEMENTS_PATH} query={{ month }} />
    </>
  );
  return (
    <>
      <PageHeader
        title={t.title}
        description={state ?? '\u00a0'}
        actions={<MonthPicker month={month} thisMonth={thisMonth} />}
      />
      {!live.error && (
        <Stats>
          {SUBTOTALS.map((name) => (
            <Stat key={name} label={t.subtotals[name]} value={data && format.money(data.totals[name], data.currency)} />
          ))}
        </Stats>
      )}
      {data?.checklist && <ChecklistPanel data={data} checklist={data.checklist} />}
      <Panel
        title={t.statements}
        actions={actions}
        query={{ ...live, data }}
        isEmpty={({ statements }) => statements === 0}
        empty={`${t.none} ${may('terms') && data?.closedAt === null ? t.noneHint : ''}`}
      >
        {(found) => (found.rows.length === 0 ? <Empty>{t.noMatch}</Empty> : <StatementsTable data={found} />)}
      </Panel>
      {month === thisMonth && <BudgetsPanel />}
    </>
  );
}

function MonthPicker({ month, thisMonth }: { month: string; thisMonth: string }): ReactNode {
  const t = useMessages(billingMessages);
  const format = useFormat();
  const [, setUrl] = useUrlState();
  const go = (to: string): void => setUrl({ month: to, page: null });
  const shown = parseMonth(month)!;
  const months = [parseMonth(thisMonth)!];
  while (months.length < OFFERED_MONTHS) months.push(monthBefore(months.at(-1)!));
  const options = [...new Set([...months, shown])]
    .sort((a, b) => b - a)
    .map(formatMonth)
    .map((value) => ({ value, label: format.month(value) }));
  return (
    <>
      <Button icon={ChevronLeft} aria-label={t.previousMonth} onClick={() => go(formatMonth(monthBefore(shown)))} />
      <Select label={t.month} hideLabel options={options} value={month} onChange={({ target }) => go(target.value)} />
      <Button
        icon={ChevronRight}
        aria-label={t.nextMonth}
        disabled={month >= thisMonth}
        onClick={() => go(formatMonth(monthAfter(shown)))}
      />
    </>
  );
}

function StatementsTable({ data }: { data: BillingData }): ReactNode {
  const t = useMessages(billingMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [, setUrl] = useUrlState();
  const columns: Column<StatementRow>[] = [
    {
      key: 'advertiser',
      header: common.advertiser,
      cell: ({ advertiser }) => <span className="link wrap-anywhere">{advertiser}</span>,
    },
    ...(data.closedAt === null
      ? []
      : [{ key: 'number', header: t.number, numeric: true, cell: ({ number }: StatementRow) => number }]),
    {
      key: 'billable',
      header: t.billableClicks,
      numeric: true,
      hideOnPhone: true,
      cell: ({ billable }) => format.count(billable),
    },
    ...SUBTOTALS.map((name) => ({
      key: name,
      header: t.subtotals[name],
      numeric: true,
      hideOnPhone: name !== 'total',
      className: name === 'total' ? 'font-medium' : undefined,
      cell: (row: StatementRow) =>
        name !== 'total' && !/[1-9]/.test(row[name]) ? NO_VALUE : format.money(row[name], data.currency),
    })),
  ];
  return (
    <>
      <DataTable
        label={t.statements}
        columns={columns}
        rows={data.rows}
        rowKey={({ advertiser }) => advertiser}
        onRowClick={({ advertiser }) => setUrl({ month: data.month, advertiser })}
      />
      <PagePager page={data.page} pages={data.pages} rows={data.rowCount} />
    </>
  );
}
