import type { ReactNode } from 'react';
import { Stat, useFormat, useLive, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { breakdownMessages } from '@/lib/messages/breakdown';
import type { Filter } from '@/lib/views/filter';
import { CostPerClick, Spend, useCurrency } from './figures';

/** For a strip of figures. It is empty where no money is shown. */
export function SpendStats({ filter }: { filter: Filter }): ReactNode {
  const t = useMessages(breakdownMessages);
  const format = useFormat();
  const currency = useCurrency();
  const { data, error } = useLive('spend', currency ? filter : null);
  if (!currency) return null;
  const totals = data?.totals;
  const missing = error || totals === null ? NO_VALUE : undefined;
  const unpriced = totals?.spend && totals.unpriced ? t.unpriced(format.count(totals.unpriced)) : undefined;
  return (
    <>
      <Stat
        label={t.spend}
        value={totals ? <Spend of={totals} /> : missing}
        detail={totals === null ? t.unknownSpend : unpriced}
      />
      <Stat label={t.costPerClick} value={totals ? <CostPerClick of={totals} /> : missing} />
    </>
  );
}
