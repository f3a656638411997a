import { Fragment, type ReactNode } from 'react';
import { useFormat, useMessages } from '@/components/ui';
import { conversionsIn, type Summary } from '@/lib/click';
import { summaryMessages } from '@/lib/messages/summary';

type Figure = [term: keyof (typeof summaryMessages)['en'], lines: number];

const SIGNS = ['', '=', '+', '+'];

/** received = counted + filtered + rejected, and beside it the lines that were not clicks, if there were any. */
export function SummaryEquation({ summary }: { summary: Summary }): ReactNode {
  const figures = (...terms: Exclude<keyof Summary, 'conversions'>[]): Figure[] =>
    terms.map((term) => [term, summary[term]]);
  const beside = summary.impressions + summary.skipped > 0 ? figures('impressions', 'skipped') : [];
  return <Equation terms={figures('received', 'counted', 'filtered', 'rejected')} beside={beside} />;
}

/** received = accepted + duplicates + rejected. */
export function ConversionEquation({ summary, isAlone }: { summary: Summary; isAlone: boolean }): ReactNode {
  const { received, accepted, duplicates, rejected, skipped } = conversionsIn(summary);
  const terms: Figure[] = [
    [isAlone ? 'received' : 'conversions', received],
    ['accepted', accepted],
    ['duplicates', duplicates],
    ['rejected', rejected],
  ];
  return <Equation terms={terms} beside={isAlone && skipped ? [['skipped', skipped]] : []} />;
}

function Equation({ terms, beside }: Record<'terms' | 'beside', Figure[]>): ReactNode {
  const t = useMessages(summaryMessages);
  const format = useFormat();
  return (
    <div className="grid grid-cols-[auto_1fr] items-end gap-x-3 gap-y-2 text-lg font-semibold sm:flex sm:flex-wrap sm:gap-x-6 sm:text-xl">
      {terms.map(([term, lines], at) => (
        <Fragment key={term}>
          {SIGNS[at] && <span className="text-muted font-normal">{SIGNS[at]}</span>}
          <div role="group" aria-label={t[term]} className="col-start-2 items-baseline justify-between max-sm:flex">
            <div className="text-muted text-[13px] font-normal">{t[term]}</div>
            <div data-testid="figure">{format.count(lines)}</div>
          </div>
        </Fragment>
      ))}
      {beside.length > 0 && (
        <div className="border-line col-span-2 grid gap-x-6 gap-y-2 max-sm:border-t max-sm:pt-2 sm:flex sm:border-l sm:pl-6">
          {beside.map(([term, lines]) => (
            <div key={term} role="group" aria-label={t[term]} className="items-baseline justify-between max-sm:flex">
              <div className="text-muted text-[13px] font-normal">{t[term]}</div>
              <div data-testid="figure">{format.count(lines)}</div>
            </div>
          ))}
        </div>
      )}
    </div>
  );
}
