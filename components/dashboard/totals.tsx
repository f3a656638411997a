import type { ReactNode } from 'react';
import { type Loadable, Stat, Stats, useFormat, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages } from '@/lib/messages/dashboard';
import { type Counts, invalidRate } from '@/lib/views/rows';

/** The overview's first three figures, without their comparisons. */
export function Totals({ query: { data, error } }: { query: Loadable<{ totals: Counts }> }): ReactNode {
  const t = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const missing = error && NO_VALUE;
  return (
    <Stats>
      <Stat label={t.countedClicks} value={data ? format.count(data.totals.counted) : missing} />
      <Stat label={t.filteredClicks} value={data ? format.count(data.totals.filtered) : missing} />
      <Stat label={common.invalidRate} value={data ? format.percent(invalidRate(data.totals)) : missing} />
    </Stats>
  );
}
