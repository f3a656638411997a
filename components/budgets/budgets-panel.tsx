import { type ReactNode, useState } from 'react';
import { adPath, advertiserPath } from '@/components/dashboard/subject-pages';
import {
  Badge,
  PageLink,
  Pager,
  Panel,
  ProgressBar,
  useFormat,
  useLive,
  useMessages,
  useSession,
} from '@/components/ui';
import { BUDGET_LEVELS, BUDGET_PERIODS, BUDGETS_PER_PAGE } from '@/lib/budgets';
import { budgetMessages } from '@/lib/messages/budgets';
import { BILLIONTHS, parseAmount } from '@/lib/money';
import type { BudgetPeriod, BudgetRow } from '@/lib/schemas/budgets';

interface BudgetsPanelProps {
  adId?: string;
  advertiser?: string;
}

const GRID =
  'grid grid-cols-2 items-center gap-x-6 gap-y-2 md:grid-cols-[minmax(0,3fr)_minmax(0,3fr)_minmax(0,3fr)_10rem]';

/** It shows nothing where there is no budget, or to somebody who may not see money. */
export function BudgetsPanel(props: BudgetsPanelProps): ReactNode {
  return useSession().may('money') && <LiveBudgets {...props} />;
}

function LiveBudgets({ adId, advertiser }: BudgetsPanelProps): ReactNode {
  const t = useMessages(budgetMessages);
  const format = useFormat();
  const [wantedPage, setPage] = useState(1);
  const query = useLive('budgets', { adId, advertiser, page: wantedPage });
  if (!query.error && !query.data?.total) return null;
  const exhausted = adId === undefined && query.data?.exhaustedAds;
  return (
    <Panel title={t.title} description={exhausted ? t.exhaustedAds(format.count(exhausted)) : undefined} query={query}>
      {({ rows, currency, page, total }) => {
        const before = (page - 1) * BUDGETS_PER_PAGE;
        return (
          <>
            <div>
              <div aria-hidden className={`${GRID} text-muted border-b pb-2 text-xs font-medium max-md:hidden`}>
                {[t.owner, t.daily, t.monthly].map((title) => (
                  <span key={title}>{title}</span>
                ))}
                <span className="text-right">{t.outlook}</span>
              </div>
              <ul aria-label={t.title}>
                {rows.map((row) => (
                  <li key={row.key} className={`${GRID} border-line/60 border-b py-2.5 last:border-0`}>
                    <Owner row={row} />
                    <div className="text-right md:order-last">
                      <Outlook row={row} />
                    </div>
                    {BUDGET_PERIODS.map((name) => (
                      <Period key={name} label={t[name]} period={row[name]} currency={currency} />
                    ))}
                  </li>
                ))}
              </ul>
            </div>
            <Pager
              summary={t.rows(format.count(before + 1), format.count(before + rows.length), format.count(total))}
              onPrevious={page > 1 ? () => setPage(page - 1) : undefined}
              onNext={before + rows.length < total ? () => setPage(page + 1) : undefined}
            />
          </>
        );
      }}
    </Panel>
  );
}

function Owner({ row: { adId, name, advertiser } }: { row: BudgetRow }): ReactNode {
  const t = useMessages(budgetMessages);
  return (
    <div className="min-w-0">
      <PageLink
        href={adId === null ? advertiserPath(advertiser!) : adPath(adId)}
        className="block font-medium wrap-anywhere"
      >
        {adId === null ? advertiser : (name ?? adId)}
      </PageLink>
      <p className="text-muted text-xs wrap-anywhere">{adId === null ? t.allAds : advertiser}</p>
    </div>
  );
}

function Outlook({ row: { state, runsOutAt } }: { row: BudgetRow }): ReactNode {
  const t = useMessages(budgetMessages);
  const format = useFormat();
  if (state === 'exhausted' || state === 'stopped') return <Badge tone="bad">{t[state]}</Badge>;
  if (runsOutAt !== null) return <Badge tone="warn">{t.runsOut(format.clock(runsOutAt))}</Badge>;
  return <span className="text-muted text-[13px]">{t.lasts}</span>;
}

function Period({
  label,
  period,
  currency,
}: {
  label: string;
  period: BudgetPeriod;
  currency: string | null;
}): ReactNode {
  const t = useMessages(budgetMessages);
  const format = useFormat();
  const money = (amount: string | null): string => format.money(amount, currency);
  const { budget, used, over, left, share } = period;
  const notes = [
    share === null ? t.noLimit : share < 1 && t.left(money(left)),
    parseAmount(over, BILLIONTHS) > 0n && t.over(money(over)),
  ];
  return (
    <div className="grid min-w-0 content-start gap-1 self-start">
      <span className="text-muted text-xs md:sr-only">{label}</span>
      <span className="text-[13px]">{budget === null ? money(used) : t.spentOf(money(used), money(budget))}</span>
      {share !== null && (
        <ProgressBar
          label={label}
          share={share}
          tone={share >= 1 ? 'bad' : share * 100 >= BUDGET_LEVELS[0] ? 'warn' : 'accent'}
        />
      )}
      <span className="text-muted text-xs">{notes.filter(Boolean).join(' · ') || t.left(money(left))}</span>
    </div>
  );
}
