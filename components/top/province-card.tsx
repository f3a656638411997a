import clsx from 'clsx';
import { ArrowDown, ArrowUp, Minus } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { ClicksLink } from '@/components/click-log/clicks-link';
import { SubjectLink } from '@/components/dashboard/page-link-column';
import { AdLabel, filterBy, useFilter, useNames } from '@/components/filters';
import { ShareBar, useFormat, useMessages } from '@/components/ui';
import { commonMessages } from '@/lib/messages/common';
import { topMessages } from '@/lib/messages/dashboard';
import type { ProvinceTop, RankedAd } from '@/lib/views/dashboard';

export const ProvinceCard = memo(function ProvinceCard({ top }: { top: ProvinceTop }): ReactNode {
  const t = useMessages(topMessages);
  const common = useMessages(commonMessages);
  const format = useFormat();
  const name = useNames().region(top.province);
  const [filter, setFilter] = useFilter();
  const inProvince = { ...filter, province: top.province.name };
  return (
    <section aria-label={name} className="bg-surface rounded-xl border py-3 pr-2 pl-4">
      <div className="mb-1.5 flex items-baseline justify-between gap-3 pr-2">
        <h2 className="min-w-0 text-[15px] font-semibold">
          <button
            type="button"
            className="hover:text-accent block h-7 max-w-full truncate"
            onClick={() => setFilter(filterBy(top))}
          >
            {name}
          </button>
        </h2>
        <span className="text-muted text-xs whitespace-nowrap">
          <ClicksLink to={inProvince} verdict="counted" count={top.counted}>
            {t.total(format.count(top.counted))}
          </ClicksLink>
        </span>
      </div>
      <div aria-hidden className="text-muted flex gap-1.5 border-b pr-11.5 pb-1 text-xs">
        <span className="w-8">{t.rank}</span>
        {top.comparable && <span className="w-11">{t.change}</span>}
        <span className="grow pl-2">{common.ad}</span>
        {common.counted}
      </div>
      <ol className="mt-1">
        {top.ads.map((row) => (
          <li key={row.key} className="flex min-h-9 items-center gap-1.5">
            <span className="text-muted w-8 shrink-0 text-xs">
              <span className="sr-only">{t.rank} </span>
              {row.rank}
            </span>
            {top.comparable && <RankChange row={row} />}
            <div className="min-w-0 flex-1">
              <ShareBar share={row.counted / top.ads[0]!.counted}>
                <span className="flex items-center justify-between gap-2">
                  <button type="button" className="min-w-0 flex-1 text-left" onClick={() => setFilter(filterBy(row))}>
                    <AdLabel ad={row.ad} />
                  </button>
                  {row.tied && <span className="text-muted ml-auto shrink-0 text-xs">{t.tie}</span>}
                  <span className="font-medium">
                    <ClicksLink to={{ ...inProvince, adId: row.ad.adId }} verdict="counted" count={row.counted} />
                  </span>
                </span>
              </ShareBar>
            </div>
            <SubjectLink ad={row.ad} within={{ province: top.province.name }} />
          </li>
        ))}
      </ol>
    </section>
  );
});

function RankChange({ row: { rank, previousRank } }: { row: RankedAd }): ReactNode {
  const t = useMessages(topMessages);
  const places = (previousRank ?? rank) - rank;
  const Icon = places > 0 ? ArrowUp : places < 0 ? ArrowDown : Minus;
  const label = previousRank === null ? t.entered : places > 0 ? t.rose(places) : places < 0 ? t.fell(-places) : t.held;
  return (
    <span
      role="img"
      aria-label={label}
      title={label}
      className={clsx(
        'flex w-11 shrink-0 items-center text-xs font-medium',
        previousRank === null || places > 0 ? 'text-accent' : 'text-muted',
      )}
    >
      {previousRank === null ? t.enteredMark : <Icon className="size-3" />}
      {places !== 0 && Math.abs(places)}
    </span>
  );
}
