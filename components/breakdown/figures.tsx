import clsx from 'clsx';
import type { ReactNode } from 'react';
import { useFormat, useMessages } from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { changeOf, lacksImpressions, type Measures, shownCtrOf } from '@/lib/measures';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';

/** `of` is undefined while the users are being counted. */
export function Users({ of }: { of: Pick<Measures, 'users' | 'usersEstimated'> | undefined }): ReactNode {
  const t = useMessages(breakdownMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  if (of?.users === undefined) {
    return (
      <span aria-busy className="bg-subtle inline-block h-3.5 w-10 rounded-sm align-middle motion-safe:animate-pulse">
        <span className="sr-only">{common.loading}</span>
      </span>
    );
  }
  if (of.users === null) return NO_VALUE;
  return of.usersEstimated ? <span title={t.estimate}>≈{format.count(of.users)}</span> : format.count(of.users);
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
  return (
    <span title={t.before(format.count(of.before!))} className={clsx(change > 0 ? 'text-accent' : 'text-muted')}>
      {change > 0 ? '+' : change < 0 && '−'}
      {format.percent(Math.abs(change))}
    </span>
  );
}
