import type { ReactNode } from 'react';
import { Stat, Stats, useLanguage, useLive, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { type ConversionFigureName, figureNamed, isOfSpend, type Measures } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import type { Filter } from '@/lib/views/filter';
import { useConversionFigures, useCurrency } from './figures';
import { SpendStats } from './spend-stats';

interface ResultStatsProps {
  filter: Filter;
  /** Undefined while they load. */
  totals: Omit<Measures, 'impressions'> | undefined;
  failed: boolean;
}

/** A strip with the figures of spend and of conversions, which is left out where there are neither. */
export function ResultStats({ filter, totals, failed }: ResultStatsProps): ReactNode {
  const t = useMessages(breakdownMessages);
  const lang = useLanguage();
  const { names, show } = useConversionFigures();
  const currency = useCurrency();
  const spend = useLive('spend', currency ? filter : null);
  if (names.length === 0 && !currency) return null;

  function valueOf(name: ConversionFigureName): ReactNode {
    if (!totals) return failed ? NO_VALUE : undefined;
    if (isOfSpend(name) && !spend.data) return spend.error ? NO_VALUE : undefined;
    return show(name, { impressions: 0, ...totals, ...spend.data?.totals });
  }
  const leavesOutUnpriced = Boolean(spend.data?.totals?.spend && spend.data.totals.unpriced);
  const details: Partial<Record<ConversionFigureName, string>> = {
    conversions: t.onClickDay,
    conversionRate: t.ofCounted,
    ...(leavesOutUnpriced && { costPerConversion: t.pricedOnly, returnOnSpend: t.pricedOnly }),
  };
  return (
    <Stats>
      <SpendStats filter={filter} />
      {names.map((name) => (
        <Stat key={name} label={figureNamed(name).title[lang]} value={valueOf(name)} detail={details[name]} />
      ))}
    </Stats>
  );
}
