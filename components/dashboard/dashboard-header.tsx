import type { ReactNode } from 'react';
import { FilterBar, useFilter } from '@/components/filters';
import { useStatus } from '@/components/live/use-status';
import { Button, Notice, PageHeader, useFormat, useMessages, useSession } from '@/components/ui';
import { type FilterField } from '@/lib/dimensions';
import { dashboardMessages } from '@/lib/messages/dashboard';
import type { Scope } from '@/lib/views/filter';
import { FirstClick } from './first-click';

interface DashboardHeaderProps {
  title: string;
  /** Shown before the days. */
  details?: (string | null | undefined)[];
  scope: Scope | undefined;
  actions?: ReactNode;
  without?: FilterField;
  /** Shown in place of the days. */
  period?: string;
  /** The page itself shows how to get a first click. */
  hasOwnHelp?: boolean;
}

/** The top of every page about clicks: its title and days, the filter bar, and warnings about those days. */
export function DashboardHeader({
  title,
  details = [],
  scope,
  actions,
  without,
  period,
  hasOwnHelp = false,
}: DashboardHeaderProps): ReactNode {
  const t = useMessages(dashboardMessages);
  const format = useFormat();
  const own = useSession().caller?.advertiser;
  const days = scope && format.days(scope.from, scope.to);
  // The blank keeps the line's height until the days are known.
  const description =
    [!details.includes(own) && own, ...details, period ?? days].filter(Boolean).join(' · ') || '\u00a0';
  return (
    <>
      <PageHeader title={title} description={description} actions={actions} />
      <FilterBar scope={scope} without={without} />
      <EmptyToday hasOwnHelp={hasOwnHelp} />
      {(['countersPruned', 'minutesPruned', 'logIncomplete'] as const).map((kind) => {
        const [first, ...rest] = scope?.[kind] ?? [];
        return (
          first && (
            <Notice key={kind} tone="warn">
              {t[kind](t.someDays(format.day(first), rest.length + 1))}
            </Notice>
          )
        );
      })}
    </>
  );
}

function EmptyToday({ hasOwnHelp }: { hasOwnHelp: boolean }): ReactNode {
  const t = useMessages(dashboardMessages);
  const format = useFormat();
  const [{ range = 'today', from, to }, setFilter] = useFilter();
  const latestDay = useStatus(({ data }) => (data?.hasClicksToday ? undefined : data?.latestDay));
  const { caller } = useSession();
  if (latestDay === null)
    return !hasOwnHelp && (caller?.advertiser ? <Notice>{t.noOwnClicks}</Notice> : <FirstClick />);
  if (latestDay === undefined || range !== 'today' || from || to) return null;
  const day = format.day(latestDay);
  const show = (
    <Button small variant="primary" onClick={() => setFilter({ range: null, from: latestDay, to: latestDay })}>
      {t.showLatest(day)}
    </Button>
  );
  return (
    <Notice tone="accent" action={show}>
      {t.quietToday} {t.latestIs(day)}
    </Notice>
  );
}
