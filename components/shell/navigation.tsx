import clsx from 'clsx';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { pickFilters } from '@/components/filters/filter-names';
import { withQuery } from '@/components/hooks/request';
import { useMessages } from '@/components/hooks/use-messages';
import { useSession } from '@/components/hooks/use-session';
import { useUrlState } from '@/components/hooks/use-url-state';
import { useLive } from '@/components/live/use-live';
import { useStatus } from '@/components/live/use-status';
import { PageLink } from '@/components/ui/button';
import { guardOfPage } from '@/lib/access';
import { shellMessages } from '@/lib/messages/shell';
import { GROUPS, type Item, itemAt } from './pages';

export function Navigation({ onNavigate }: { onNavigate?: () => void }): ReactNode {
  const t = useMessages(shellMessages);
  const path = usePathname();
  const current = itemAt(path);
  const [url] = useUrlState();
  const { caller, may, mayOpen } = useSession();
  // Finance and advertisers come for the bills. Others get the page once the store has a price.
  const waitsForPrice = may('desk');
  const hasPrice = Boolean(useLive('filters', waitsForPrice ? {} : null).data?.currency);
  const hasConversions = useStatus(({ data }) => data?.hasConversions ?? false);
  const isUnused = (page: string): boolean =>
    page !== path && (page === '/conversions' ? !hasConversions : page === '/billing' && waitsForPrice && !hasPrice);
  // Until the caller is known, the pages that a viewer has stand in, so that the menu does not start empty.
  const isShown = ([, page]: Item['pages'][number]): boolean =>
    (caller ? mayOpen(page) : guardOfPage(page).access === 'reports') && !isUnused(page);
  const filters = current?.hasFilters ? pickFilters(url) : {};

  function linkTo(item: Item): ReactNode {
    const [first, ...others] = item.pages.filter(isShown);
    const [[name, page], isCurrent] = [first!, item === current];
    return (
      <li key={name}>
        <PageLink
          href={item.hasFilters ? withQuery(page, filters) : page}
          aria-current={isCurrent ? 'page' : undefined}
          title={others.length > 0 ? [first!, ...others].map(([each]) => t.pages[each]).join(' · ') : undefined}
          onClick={onNavigate}
          className={clsx(
            'flex h-9 items-center gap-2.5 rounded-lg px-2.5 lg:h-8',
            isCurrent ? 'bg-accent-soft text-accent font-medium' : 'hover:bg-subtle',
          )}
        >
          <item.icon className={clsx(!isCurrent && 'text-muted')} />
          {(others.length > 0 && t.withTabs[name]) || t.pages[name]}
        </PageLink>
      </li>
    );
  }
  return (
    <nav aria-label={t.navigation} className="flex flex-col gap-5">
      {GROUPS.map(([group, items]) => {
        const shown = items.filter(({ pages }) => pages.some(isShown));
        return (
          shown.length > 0 && (
            <div key={group}>
              <p className="text-muted mb-1 px-2.5 text-xs">{t.groups[group]}</p>
              <ul className="flex flex-col gap-px">{shown.map(linkTo)}</ul>
            </div>
          )
        );
      })}
    </nav>
  );
}

/** The pages of the present item, if the reader may open several. */
export function PageTabs(): ReactNode {
  const t = useMessages(shellMessages);
  const path = usePathname();
  const { mayOpen } = useSession();
  const pages = itemAt(path)?.pages.filter(([, page]) => mayOpen(page)) ?? [];
  if (pages.length < 2) return null;
  return (
    <nav aria-label={t.tabs} className="-mt-2 flex gap-5 border-b print:hidden">
      {pages.map(([name, page]) => (
        <PageLink
          key={name}
          href={page}
          aria-current={page === path ? 'page' : undefined}
          className={clsx(
            '-mb-px flex h-10 items-center border-b-2 font-medium',
            page === path ? 'border-accent text-accent' : 'text-muted hover:text-ink border-transparent',
          )}
        >
          {t.pages[name]}
        </PageLink>
      ))}
    </nav>
  );
}
