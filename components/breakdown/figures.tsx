import clsx from 'clsx';
import type { ReactNode } from 'react';
import { ClicksLink } from '@/components/click-log/clicks-link';
import { type Query, useFormat, useLive, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import {
  changeOf,
  CONVERSION_FIGURES,
  type ConversionFigureName,
  figureNamed,
  isMoney,
  isOfSpend,
  lacksImpressions,
  type Measures,
  shownCtrOf,
  type SpendFigures,
} from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';

export const PER_CLICK_DECIMALS = 3;

export function Loading(): ReactNode {
  const common = useMessages(commonMessages);
  return (
    <span aria-busy className="bg-subtle inline-block h-3.5 w-10 rounded-sm align-middle motion-safe:animate-pulse">
      <span className="sr-only">{common.loading}</span>
    </span>
  );
}

/** Undefined where no money is shown. */
export function useCurrency(): string | undefined {
  return useLive('filters', {}).data?.currency;
}

/** `of` has no spend while that is being worked out. `marksUnpriced` is for a table, which has a note on the mark. */
export function Spend({
  of,
  marksUnpriced,
}: {
  of: Partial<SpendFigures> | undefined;
  marksUnpriced?: boolean;
}): ReactNode {
  const t = useMessages(breakdownMessages);
  const format = useFormat();
  const currency = useCurrency();
  if (of?.spend === undefined) return <Loading />;
  if (of.spend === null) return of.unpriced ? <span className="text-muted">{t.noPrice}</span> : NO_VALUE;
  const amount = format.money(of.spend, currency);
  return marksUnpriced && of.unpriced ? <span title={t.unpriced(format.count(of.unpriced))}>*{amount}</span> : amount;
}

export function CostPerClick({ of }: { of: Partial<SpendFigures> | undefined }): ReactNode {
  const format = useFormat();
  const currency = useCurrency();
  return of?.costPerClick === undefined ? <Loading /> : format.money(of.costPerClick, currency, PER_CLICK_DECIMALS);
}

interface ConversionFigures {
  /** Those that this reader is shown in this store. */
  names: ConversionFigureName[];
  show(name: ConversionFigureName, row: Measures): string;
  showValue(name: ConversionFigureName, value: number | string | null): string;
}

export function useConversionFigures(): ConversionFigures {
  const format = useFormat();
  const { conversions, currency } = useLive('filters', {}).data ?? {};
  function showValue(name: ConversionFigureName, value: number | string | null): string {
    const { type } = figureNamed(name);
    if (value === null) return NO_VALUE;
    if (type === 'money')
      return format.money(typeof value === 'number' ? value.toFixed(6) : value, conversions?.currency);
    if (type === 'ratio') return `${Number(value).toFixed(2)}×`;
    return type === 'rate' ? format.finePercent(Number(value)) : format.count(Number(value));
  }
  return {
    names: CONVERSION_FIGURES.filter(
      (name) => conversions && (isOfSpend(name) ? currency : !isMoney(name) || conversions.currency),
    ),
    show: (name, row) => showValue(name, (figureNamed(name).of(row, row) ?? null) as number | string | null),
    showValue,
  };
}

/** `of` is undefined while the users are being counted. */
export function Users({
  of,
  to,
}: {
  of: Pick<Measures, 'users' | 'usersEstimated'> | undefined;
  to: Query | null;
}): ReactNode {
  const t = useMessages(breakdownMessages);
  const format = useFormat();
  if (of?.users === undefined) return <Loading />;
  if (of.users === null) return NO_VALUE;
  if (of.usersEstimated) return <span title={t.estimate}>≈{format.count(of.users)}</span>;
  return <ClicksLink to={to} verdict="counted" count={of.users} />;
}

/** Whether a CTR is left out although there are impressions. */
export const isCtrWithheld = (of: Measures): boolean => of.impressions > 0 && lacksImpressions(of);

export function Ctr({ of }: { of: Measures }): ReactNode {
  const t = useMessages(breakdownMessages);
  const format = useFormat();
  return <span title={isCtrWithheld(of) ? t.noCtr : undefined}>{format.finePercent(shownCtrOf(of))}</span>;
}

export function Change({ of }: { of: Measures }): ReactNode {
  const t = useMessages(breakdownMessages);
  const format = useFormat();
  const change = changeOf(of);
  if (change === null)
    return <span className="text-muted">{of.before === 0 && of.counted > 0 ? t.isNew : NO_VALUE}</span>;
  const isTiny = Math.abs(change) < 0.0005;
  return (
    <span title={t.before(format.count(of.before!))} className={clsx(change > 0 ? 'text-accent' : 'text-muted')}>
      {!isTiny && (change > 0 ? '+' : '−')}
      {format.percent(Math.abs(change))}
    </span>
  );
}
