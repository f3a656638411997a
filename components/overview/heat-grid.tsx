import clsx from 'clsx';
import type { CSSProperties, ReactNode } from 'react';
import { useFilter, useNames } from '@/components/filters';
import { useFormat, useLanguage, useMessages } from '@/components/ui';
import { overviewMessages } from '@/lib/messages/dashboard';
import type { CountRow } from '@/lib/views/rows';
import { TILES } from './tiles';

/** The accent's part in each shade. No text is readable on the shades between the last two. */
const SHADES = [8, 18, 32, 50, 100];
const OTHERS_SHOWN = 4;
const TILE_NAMES = new Set(TILES.map(({ name }) => name));

function shade(percent: number): CSSProperties {
  return {
    background: `color-mix(in srgb, var(--color-accent) ${percent}%, var(--color-surface))`,
    color: percent === 100 ? 'var(--color-on-accent)' : undefined,
  };
}

/** Gives way to the ranked list beside it when none of the regions is a Chinese province. */
export function HeatGrid({ rows }: { rows: CountRow[] }): ReactNode {
  const t = useMessages(overviewMessages);
  const format = useFormat();
  const language = useLanguage();
  const names = useNames();
  const [filter, setFilter] = useFilter();
  const counts = new Map(rows.map(({ province, counted }) => [province!.name, counted]));
  const others = rows.filter(({ province }) => !TILE_NAMES.has(province!.name));
  if (others.length === rows.length) return null;
  const most = Math.max(...TILES.map(({ name }) => counts.get(name) ?? 0));

  return (
    <div className="flex flex-col justify-between gap-3">
      <div role="group" aria-label={t.heatGrid} className="@container grid flex-1 auto-rows-fr grid-cols-7 gap-1">
        {TILES.map((tile) => {
          const counted = counts.get(tile.name) ?? 0;
          const isChosen = filter.province === tile.name;
          return (
            <button
              key={tile.name}
              type="button"
              title={`${names.region(tile)}: ${format.count(counted)}`}
              aria-pressed={isChosen}
              onClick={() => setFilter({ province: isChosen ? null : tile.name, city: null })}
              className={clsx(
                'ring-accent relative min-h-10 overflow-hidden rounded-md text-[11px] leading-tight hover:ring-2',
                counted === 0 && 'bg-page text-muted',
              )}
              style={{
                gridArea: `${tile.row} / ${tile.column}`,
                ...(counted > 0 && shade(SHADES[Math.ceil((counted / most) * SHADES.length) - 1]!)),
              }}
            >
              {language === 'zh' ? (
                tile.zh
              ) : (
                <>
                  <span className="text-[10px] tracking-tight @max-md:sr-only">{tile.name}</span>
                  <span aria-hidden className="@md:hidden">
                    {tile.code}
                  </span>
                </>
              )}
              {counted > 0 && <span className="block font-semibold @max-md:sr-only">{format.count(counted)}</span>}
            </button>
          );
        })}
        <div className="text-muted col-span-3 col-start-1 row-start-1 flex items-center gap-0.5 text-xs" aria-hidden>
          <span className="mr-1">{t.fewer}</span>
          {SHADES.map((percent) => (
            <span key={percent} className="size-2.5 rounded-xs" style={shade(percent)} />
          ))}
          <span className="ml-1">{t.more}</span>
        </div>
      </div>
      {others.length > 0 && (
        <div role="group" aria-label={t.elsewhere} className="text-muted flex flex-wrap items-center gap-x-3 text-xs">
          {t.elsewhere}
          {others.slice(0, OTHERS_SHOWN).map(({ key, province, counted }) => (
            <button
              key={key}
              type="button"
              className="text-ink hover:text-accent flex h-6 items-center gap-1"
              onClick={() => setFilter({ province: province!.name, city: null })}
            >
              <bdi className="max-w-32 truncate">{names.region(province!)}</bdi>
              <span className="font-semibold">{format.count(counted)}</span>
            </button>
          ))}
          {others.length > OTHERS_SHOWN && `+${format.count(others.length - OTHERS_SHOWN)}`}
        </div>
      )}
    </div>
  );
}
