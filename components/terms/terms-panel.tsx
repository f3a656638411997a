// The history of an ad's or an advertiser's terms, on its page.
import { Pencil, Plus, Tag, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ApiResult } from '@/components/hooks/use-api';
import {
  Badge,
  Button,
  type Column,
  DataTable,
  Note,
  Panel,
  useApi,
  useFormat,
  useMessages,
  useSession,
  useToday,
} from '@/components/ui';
import { formatDay, parseDay } from '@/lib/days';
import { adsMessages } from '@/lib/messages/ads';
import { termsMessages } from '@/lib/messages/terms';
import { MILLIONTHS } from '@/lib/money';
import type { AdPrice, TermsList, TermsRow } from '@/lib/schemas/terms';
import { holdsOn, RemoveTermsDialog, TermsDialog } from './terms-dialog';

const MAX_ROWS = 10_000;
const SHOWN_ROWS = 5;

export interface Terms {
  isAd: boolean;
  query: ApiResult<TermsList>;
  /** Undefined for a caller who may only read them. */
  open?: (action: 'edit' | 'remove', row?: TermsRow) => void;
  dialog: ReactNode;
}

export function useTerms(kind: 'ad' | 'advertiser', id: string): Terms {
  const { may, caller } = useSession();
  const today = useToday();
  const [task, setTask] = useState<{ action: 'edit' | 'remove'; list: TermsList; row?: TermsRow }>();
  const isAd = kind === 'ad';
  const path = `/api/v1/${kind}s/${encodeURIComponent(id)}/terms`;
  const mayRead = may('money') && caller?.advertiser === null;
  const query = useApi<TermsList>(mayRead ? path : null, { limit: MAX_ROWS }, { keepPreviousData: false });
  const list = query.data;

  function onClose(): void {
    setTask(undefined);
    void query.reload();
  }

  const props = task && today && { isAd, path, today, list: task.list, onClose };
  return {
    isAd,
    query,
    open: may('terms') && list ? (action, row) => setTask({ action, list, row }) : undefined,
    dialog:
      props &&
      (task.action === 'remove' ? (
        <RemoveTermsDialog {...props} row={task.row!} />
      ) : (
        <TermsDialog {...props} row={task.row} />
      )),
  };
}

function isUnused({ isCurrencyFixed, rows, moves = [] }: TermsList): boolean {
  return !isCurrencyFixed && rows.length + moves.length === 0;
}

/** All that a store without money shows of terms. */
export function FirstTermsButton({ terms: { isAd, query, open } }: { terms: Terms }): ReactNode {
  const t = useMessages(termsMessages);
  if (!open || !isUnused(query.data!)) return null;
  return (
    <Button small icon={Tag} onClick={() => open('edit')}>
      {isAd ? t.setPrice : t.setBudget}
    </Button>
  );
}

export function TermsPanel({ terms }: { terms: Terms }): ReactNode {
  const t = useMessages(termsMessages);
  const { isAd, query, open, dialog } = terms;
  const isShown = query.data ? !isUnused(query.data) : query.error;
  const add = open && (
    <Button small icon={Plus} onClick={() => open('edit')}>
      {t.add}
    </Button>
  );
  return (
    <>
      {isShown && (
        <Panel title={t.title} actions={add} query={query}>
          {(list) => (
            <>
              {list.rows.length > 0 ? (
                <TermsTable terms={terms} list={list} />
              ) : (
                <p className="text-muted">{isAd ? t.noneOfAd : t.noneOfAdvertiser}</p>
              )}
              {isAd && <AdNotes list={list} />}
            </>
          )}
        </Panel>
      )}
      {dialog}
    </>
  );
}

function AdNotes({ list: { rows, moves = [] } }: { list: TermsList }): ReactNode {
  const t = useMessages(termsMessages);
  const format = useFormat();
  const firstPriced = rows.find(({ price }) => price !== null);
  return (
    <>
      {firstPriced && <Note>{t.noPriceBefore(format.day(firstPriced.from))}</Note>}
      {moves.map(({ day, advertiser }) => (
        <Note key={day}>{t.movedOn(format.day(formatDay(parseDay(day)! - 1)), advertiser)}</Note>
      ))}
    </>
  );
}

export function Price({ price, model, currency }: Partial<AdPrice> & { currency?: string | null }): ReactNode {
  const t = useMessages(termsMessages);
  const format = useFormat();
  if (!price) return <span className="text-muted">{t.noPrice}</span>;
  return (
    <>
      {format.money(price, currency, MILLIONTHS)} <span className="text-muted">{t.models[model ?? 'cpc']}</span>
    </>
  );
}

function TermsTable({ terms: { isAd, open }, list: { rows, currency } }: { terms: Terms; list: TermsList }): ReactNode {
  const t = useMessages(termsMessages);
  const ads = useMessages(adsMessages);
  const format = useFormat();
  const today = useToday() ?? '';
  const [showsAll, setShowsAll] = useState(false);
  const money = (amount: string): string => format.money(amount, currency, MILLIONTHS);
  const budgetsOf = ({ dailyBudget, monthlyBudget }: TermsRow): ReactNode => (
    <div className="flex flex-wrap gap-x-4">
      {dailyBudget && <span>{t.daily(money(dailyBudget))}</span>}
      {monthlyBudget && <span>{t.monthly(money(monthlyBudget))}</span>}
      {!dailyBudget && !monthlyBudget && <span className="text-muted">{t.noLimit}</span>}
    </div>
  );

  const columns: (Column<TermsRow> | false | undefined)[] = [
    {
      key: 'from',
      header: t.days,
      className: 'max-sm:w-32',
      cell: (row) => (
        <div className="flex flex-wrap items-center gap-x-2">
          {row.to ? format.days(row.from, row.to) : t.since(format.day(row.from))}
          {holdsOn(row, today) && <Badge tone="good">{t.current}</Badge>}
          {today && row.from > today && <Badge>{t.upcoming}</Badge>}
        </div>
      ),
    },
    isAd && {
      key: 'price',
      header: t.fields.price,
      cell: (row) => (
        <>
          <Price {...row} currency={currency} />
          {row.advertiser && <div className="text-muted text-xs wrap-anywhere">{t.billedTo(row.advertiser)}</div>}
          {(row.dailyBudget ?? row.monthlyBudget) && <div className="text-xs sm:hidden">{budgetsOf(row)}</div>}
        </>
      ),
    },
    {
      key: 'budgets',
      header: t.budgets,
      hideOnPhone: isAd,
      cell: budgetsOf,
    },
    open && {
      key: 'actions',
      header: <span className="sr-only">{ads.actions}</span>,
      className: 'w-px',
      cell: (row) => {
        const day = format.day(row.from);
        return (
          <div className="flex max-sm:flex-col">
            <Button small variant="quiet" icon={Pencil} aria-label={t.change(day)} onClick={() => open('edit', row)} />
            <Button
              small
              variant="quiet"
              icon={Trash2}
              aria-label={t.remove(day)}
              onClick={() => open('remove', row)}
            />
          </div>
        );
      },
    },
  ];
  const newestFirst = rows.toReversed();
  const shown = newestFirst.filter((row, index) => showsAll || index < SHOWN_ROWS || (row.to ?? today) >= today);
  return (
    <>
      <DataTable label={t.title} columns={columns.filter((each) => !!each)} rows={shown} rowKey={({ from }) => from} />
      {shown.length < rows.length && (
        <Button small variant="quiet" className="self-start" onClick={() => setShowsAll(true)}>
          {t.showEarlier(format.count(rows.length - shown.length))}
        </Button>
      )}
    </>
  );
}
