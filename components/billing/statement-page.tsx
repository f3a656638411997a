// One statement. It is laid out as the document that the browser prints, and the rest of the page is left out of that.
import clsx from 'clsx';
import { ArrowLeft, Printer } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTimeZone } from '@/components/live/use-status';
import {
  Badge,
  Button,
  type Column,
  DataTable,
  Empty,
  ExportMenu,
  Loaded,
  Note,
  useFormat,
  useLanguage,
  useLive,
  useMessages,
  useUrlState,
} from '@/components/ui';
import { billingMessages, describeCause } from '@/lib/messages/billing';
import { MILLIONTHS } from '@/lib/money';
import type { Statement, StatementLine } from '@/lib/schemas/statements';
import { datesOfMonth, STATEMENTS_PATH, subtotalsOf } from '@/lib/statements';
import { LineDaysDialog, useLineTitle } from './line-days-dialog';

export function StatementPage({ month, advertiser }: { month: string; advertiser: string }): ReactNode {
  const t = useMessages(billingMessages);
  const [url, setUrl] = useUrlState();
  const query = useLive('statement', { month, advertiser });
  const statement = query.data?.statement;
  const opened = statement?.lines.find(({ id }) => id === url.line);
  return (
    <>
      {/* A printed file is named after this. */}
      <title>{`${t.statement} ${month} ${statement?.issuedTo ?? advertiser}`}</title>
      <div className="flex flex-wrap items-center gap-2 print:hidden">
        <Button
          small
          variant="quiet"
          icon={ArrowLeft}
          className="mr-auto"
          onClick={() => setUrl({ advertiser: null, line: null })}
        >
          {t.allStatements}
        </Button>
        {statement && (
          <>
            <Button small icon={Printer} onClick={() => print()}>
              {t.print}
            </Button>
            <ExportMenu path={STATEMENTS_PATH} query={{ month, advertiser }} />
          </>
        )}
      </div>
      <Loaded query={query}>
        {(data) => (data.statement ? <StatementDocument statement={data.statement} /> : <Empty>{t.noStatement}</Empty>)}
      </Loaded>
      {opened && <LineDaysDialog statement={statement!} line={opened} onClose={() => setUrl({ line: null })} />}
    </>
  );
}

function StatementDocument({ statement }: { statement: Statement }): ReactNode {
  const t = useMessages(billingMessages);
  const format = useFormat();
  const timeZone = useTimeZone();
  const { month, advertiser, issuedTo, state, number, closedAt, currency, clicks, lines } = statement;
  const { from, to } = datesOfMonth(month);
  const subtotals = subtotalsOf(lines, currency);
  const kinds = (['charge', 'over_budget', 'adjustment'] as const).filter(
    (kind) => kind === 'charge' || lines.some((line) => line.kind === kind),
  );
  const facts = [
    [t.period, `${format.days(from, to)}${timeZone ? ` (${timeZone})` : ''}`],
    [t.currency, currency],
    ...(closedAt === null ? [] : [[t.issuedOn, format.date(closedAt)]]),
  ];
  return (
    <article className="bg-surface space-y-6 rounded-xl border p-4 sm:p-8 print:border-0 print:p-0">
      <header className="flex flex-wrap items-start justify-between gap-x-8 gap-y-3">
        <div className="min-w-0 flex-1 basis-60">
          <p className="text-muted">
            {t.statement} · {format.month(month)}
            {number !== null && ` · ${t.number} ${number}`}
          </p>
          <h1 className="text-[22px] leading-8 font-semibold tracking-tight wrap-anywhere">{issuedTo}</h1>
          {issuedTo !== advertiser && <p className="text-muted wrap-anywhere print:hidden">{t.renamed(advertiser)}</p>}
          {state === 'open' && <Badge tone="warn">{t.draft}</Badge>}
        </div>
        <dl className="grid grid-cols-[auto_auto] gap-x-4 text-[13px]">
          {facts.map(([name, value]) => (
            <div key={name} className="contents">
              <dt className="text-muted">{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      </header>

      <section aria-label={t.fromGross} className="grid gap-x-12 gap-y-4 sm:grid-cols-2 print:grid-cols-2">
        <Steps
          steps={[
            [t.grossClicks, format.count(clicks.gross)],
            [t.clicks.filtered, format.change(-clicks.filtered)],
            [t.clicks.credited, format.change(-clicks.credited)],
          ]}
          result={[t.billableClicks, format.count(clicks.billable)]}
          after={clicks.unpriced > 0 ? [t.unpriced, format.count(clicks.unpriced)] : undefined}
        />
        <Steps
          steps={kinds.map((kind) => [t.subtotals[kind], format.money(subtotals[kind], currency)])}
          result={[t.subtotals.total, format.money(statement.total, currency)]}
        />
      </section>

      <LinesTable statement={statement} />
      <footer className="break-inside-avoid space-y-1.5">
        <p className="mb-4 flex justify-end gap-6 border-t pt-3 text-base font-semibold">
          <span>{t.subtotals.total}</span>
          {format.money(statement.total, currency)}
        </p>
        <Note>{t.method}</Note>
        {lines.some((line) => line.kind === 'charge' && line.model === 'cpm') && <Note>{t.impressionsNotJudged}</Note>}
      </footer>
    </article>
  );
}

type Step = [name: string, value: string];

function Steps({ steps, result, after }: { steps: Step[]; result: Step; after?: Step }): ReactNode {
  const row = ([name, value]: Step, className?: string): ReactNode => (
    <div key={name} className={clsx('flex justify-between gap-4 py-1', className)}>
      <dt>{name}</dt>
      <dd>{value}</dd>
    </div>
  );
  return (
    <dl>
      {steps.map((step) => row(step))}
      {row(result, 'border-line-strong border-t font-semibold')}
      {after && row(after, 'text-muted')}
    </dl>
  );
}

function LinesTable({ statement: { lines, currency } }: { statement: Statement }): ReactNode {
  const t = useMessages(billingMessages);
  const format = useFormat();
  const language = useLanguage();
  const titleOf = useLineTitle();
  const [, setUrl] = useUrlState();

  function detailsOf(line: StatementLine): string[] {
    if (line.kind === 'adjustment') return line.causes.map((cause) => describeCause(cause, language, format));
    if (line.kind !== 'charge') return [];
    const price =
      line.price === null ? t.ownCost : t.priced(format.money(line.price, currency, MILLIONTHS), t.models[line.model]);
    return [line.adName === null ? price : `ID ${line.adId} · ${price}`];
  }
  const count = (key: keyof typeof t.clicks | 'quantity', header: string): Column<StatementLine> => ({
    ...{ key, header, numeric: true, hideOnPhone: key !== 'quantity' },
    cell: (line) => line.kind === 'charge' && format.count(line[key]),
  });
  const columns: Column<StatementLine>[] = [
    {
      key: 'item',
      header: t.item,
      cell: (line) => (
        <span className="block py-0.5 wrap-anywhere">
          <span className="link print:text-ink print:no-underline">{titleOf(line)}</span>
          {detailsOf(line).map((text) => (
            <span key={text} className="text-muted block text-xs">
              {text}
            </span>
          ))}
        </span>
      ),
    },
    ...(['gross', 'filtered', 'credited'] as const).map((key) => count(key, t.clicks[key])),
    count('quantity', t.quantity),
    { key: 'amount', header: t.amount, numeric: true, cell: ({ amount }) => format.money(amount, currency) },
  ];
  return (
    <DataTable
      label={t.lines}
      columns={columns}
      rows={lines}
      rowKey={({ id }) => id}
      onRowClick={({ id }) => setUrl({ line: id })}
    />
  );
}
