import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { Ctr, isCtrWithheld } from '@/components/breakdown/figures';
import { ResultStats } from '@/components/breakdown/result-stats';
import { ClicksLink } from '@/components/click-log/clicks-link';
import { useFilter } from '@/components/filters';
import {
  type Loadable,
  Note,
  type Query,
  Stat,
  Stats,
  useFormat,
  useLive,
  useMessages,
  useSession,
} from '@/components/ui';
import { NO_VALUE } from '@/lib/i18n/format';
import { breakdownMessages } from '@/lib/messages/breakdown';
import { commonMessages } from '@/lib/messages/common';
import { dashboardMessages, overviewMessages } from '@/lib/messages/dashboard';
import { unapplied } from '@/lib/views/needs-log';
import type { ComparisonData, OverviewData } from '@/lib/views/dashboard';
import { invalidRate } from '@/lib/views/rows';

interface FiguresProps {
  overview: Loadable<OverviewData>;
  /** Undefined on past days, which have no figures about the present. */
  pulse: Loadable<OverviewData> | undefined;
  comparison: ComparisonData | undefined;
}

export function Figures({ overview: { data, error }, pulse, comparison }: FiguresProps): ReactNode {
  const t = useMessages(overviewMessages);
  const shared = useMessages(dashboardMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const [filter] = useFilter();
  const { caller } = useSession();

  const { earlier, yesterday } = comparison ?? {};
  const then = earlier?.beforeFirstDay ? null : earlier?.totals;
  const isOneDay = earlier?.from === earlier?.to;
  const since = !isOneDay ? t.daysBefore : earlier?.sameTime ? t.thisTimeYesterday : t.dayBefore;
  const counts = { since, show: format.count, failed: Boolean(error) };
  const present = { ...counts, since: t.thisTimeYesterday };

  return (
    <>
      <Stats>
        <Figure
          {...counts}
          label={shared.countedClicks}
          verdict="counted"
          now={data?.totals.counted}
          before={then && then.counted}
        />
        <CtrStat filter={filter} />
        <Figure
          {...counts}
          label={shared.filteredClicks}
          verdict="filtered"
          now={data?.totals.filtered}
          before={then && then.filtered}
        />
        <Figure
          {...counts}
          isRate
          label={common.invalidRate}
          show={format.percent}
          now={data && invalidRate(data.totals)}
          before={then && invalidRate(then)}
        />
        {pulse && (
          <>
            {!caller?.advertiser && (
              <Figure {...present} label={t.blockedUsers} now={data?.blocked.users} before={yesterday?.blockedUsers} />
            )}
            <Figure
              {...present}
              label={t.perSecond}
              show={(value) => (value < 100 ? format.decimal(value) : format.count(value))}
              failed={Boolean(pulse.error)}
              now={pulse.data?.pulse.perSecond}
              before={yesterday?.perSecond}
            />
          </>
        )}
      </Stats>
      <ResultStats filter={filter} totals={data?.totals} failed={Boolean(error)} />
      {pulse && !caller?.advertiser && unapplied(filter, []).length > 0 && <Note>{t.alwaysNow}</Note>}
    </>
  );
}

/** It is left out in a store that has no impressions. */
function CtrStat({ filter }: { filter: Query }): ReactNode {
  const t = useMessages(breakdownMessages);
  const hasImpressions = useLive('filters', {}).data?.hasImpressions;
  const { data, error } = useLive('regions', hasImpressions ? { ...filter, by: 'adType', pageSize: 1 } : null);
  if (!hasImpressions) return null;
  const detail = data && isCtrWithheld(data.totals) ? t.noCtr : undefined;
  return <Stat label={t.ctr} value={data ? <Ctr of={data.totals} /> : error && NO_VALUE} detail={detail} />;
}

interface FigureProps {
  label: string;
  /** Undefined while loading; null when there is no such figure. */
  now: number | null | undefined;
  before: number | null | undefined;
  failed: boolean;
  /** A rate changes by percentage points. */
  isRate?: boolean;
  /** For a count of clicks, which leads to them. */
  verdict?: string;
  show: (value: number) => string;
  since: (value: string) => string;
}

function Figure({ label, now, before, failed, isRate, verdict, show, since }: FigureProps): ReactNode {
  const t = useMessages(overviewMessages);
  const format = useFormat();
  const [filter] = useFilter();
  const comparable = typeof now === 'number' && typeof before === 'number' && (isRate || before > 0);
  const change = comparable ? (now - before) / (isRate ? 1 : before) : 0;
  const size = isRate ? t.points(format.decimal(Math.abs(change) * 100)) : format.percent(Math.abs(change));
  const Arrow = change > 0 ? ArrowUp : ArrowDown;
  const detail = (
    <>
      <div className="text-ink flex h-5 items-center gap-0.5 font-medium">
        {Math.abs(change) >= 0.0005 && (
          <>
            <Arrow
              role="img"
              aria-hidden={false}
              aria-label={change > 0 ? t.up : t.down}
              className="text-accent size-3.5"
            />
            {size}
          </>
        )}
      </div>
      <div className="min-h-4">{before === null ? t.noComparison : before !== undefined && since(show(before))}</div>
    </>
  );
  const value = now === null || failed ? NO_VALUE : now === undefined ? undefined : show(now);
  const link = verdict && now && !failed && <ClicksLink to={filter} verdict={verdict} count={now} />;
  return <Stat label={label} value={link || value} detail={detail} />;
}
