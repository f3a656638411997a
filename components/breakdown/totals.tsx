import type { ReactNode } from 'react';
import { ClicksLink } from '@/components/click-log/clicks-link';
import { Stat, Stats, useFormat, useLive, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import type { Measures } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { invalidRate } from '@/lib/views/rows';
import { Change, Ctr, isCtrWithheld, Users } from './figures';
import { ResultStats } from './result-stats';
import type { Breakdown } from './use-breakdown';

/** The measures of all clicks under the filters. */
export function Totals({ filter, query, withUsers }: Pick<Breakdown, 'filter' | 'query' | 'withUsers'>): ReactNode {
  const t = useMessages(breakdownMessages);
  const shared = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const hasImpressions = useLive('filters', {}).data?.hasImpressions;
  const totals = query.data?.totals;
  const show = (figure: (of: Measures) => ReactNode): ReactNode => (totals ? figure(totals) : query.error && NO_VALUE);
  const users =
    withUsers.data && !withUsers.stale ? (
      <Users of={withUsers.data.totals} to={{ ...filter }} />
    ) : (
      withUsers.error && NO_VALUE
    );
  const change = typeof totals?.before === 'number' && (
    <>
      <Change of={totals} /> · {t.before(format.count(totals.before))}
    </>
  );
  return (
    <>
      <Stats>
        <Stat
          label={shared.countedClicks}
          value={show(({ counted }) => (
            <ClicksLink to={{ ...filter }} verdict="counted" count={counted} />
          ))}
          detail={change || undefined}
        />
        <Stat label={t.users} value={users} />
        {hasImpressions && <Stat label={t.impressions} value={show(({ impressions }) => format.count(impressions))} />}
        {hasImpressions && (
          <Stat
            label={t.ctr}
            value={show((of) => (
              <Ctr of={of} />
            ))}
            detail={totals && isCtrWithheld(totals) ? t.noCtr : undefined}
          />
        )}
        <Stat
          label={shared.filteredClicks}
          value={show(({ filtered }) => (
            <ClicksLink to={{ ...filter }} verdict="filtered" count={filtered} />
          ))}
        />
        <Stat label={common.invalidRate} value={show((of) => format.percent(invalidRate(of)))} />
      </Stats>
      <ResultStats filter={filter} totals={totals} failed={Boolean(query.error)} />
    </>
  );
}
