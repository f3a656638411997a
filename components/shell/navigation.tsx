import clsx from 'clsx';
import {
  Activity,
  Ban,
  Bell,
  BookText,
  Building2,
  ChartLine,
  FileX,
  LayoutDashboard,
  type LucideIcon,
  MapPin,
  Megaphone,
  MousePointerClick,
  ReceiptText,
  ScanSearch,
  ScrollText,
  ShieldAlert,
  ShoppingBag,
  ShoppingCart,
  SlidersHorizontal,
  Trophy,
  Undo2,
  Upload,
  Users,
} from 'lucide-react';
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

type Texts = typeof shellMessages.en;

const GROUPS: [keyof Texts['groups'], [keyof Texts['pages'], string, LucideIcon][]][] = [
  [
    'clicks',
    [
      ['overview', '/', LayoutDashboard],
      ['adList', '/ads', Megaphone],
      ['advertisers', '/advertisers', Building2],
      ['regions', '/regions', MapPin],
      ['top', '/top', Trophy],
      ['trends', '/trends', ChartLine],
      ['invalid', '/invalid-traffic', ShieldAlert],
      ['clickLog', '/clicks', MousePointerClick],
    ],
  ],
  [
    'reports',
    [
      ['billing', '/billing', ReceiptText],
      ['conversions', '/conversions', ShoppingCart],
      ['shop', '/shop', ShoppingBag],
      ['pipeline', '/pipeline', Activity],
    ],
  ],
  [
    'admin',
    [
      ['blacklist', '/admin/blacklist', Ban],
      ['suspects', '/admin/suspects', ScanSearch],
      ['corrections', '/admin/corrections', Undo2],
      ['rules', '/admin/rules', SlidersHorizontal],
      ['ads', '/admin/ads', BookText],
      ['alerts', '/admin/alerts', Bell],
      ['import', '/admin/import', Upload],
      ['rejections', '/admin/rejections', FileX],
      ['audit', '/admin/audit', ScrollText],
      ['accounts', '/admin/accounts', Users],
    ],
  ],
];

/** The filters follow the reader from one page about clicks to the next. */
export function Navigation({ onNavigate }: { onNavigate?: () => void }): ReactNode {
  const t = useMessages(shellMessages);
  const current = usePathname();
  const [url] = useUrlState();
  const { caller, may, mayOpen } = useSession();
  // Finance and advertisers come for the bills. Others get the page once the store has a price.
  const waitsForPrice = may('desk');
  const hasPrice = Boolean(useLive('filters', waitsForPrice ? {} : null).data?.currency);
  const hasConversions = useStatus(({ data }) => data?.hasConversions ?? false);
  const isUnused = (path: string): boolean =>
    path !== current && (path === '/conversions' ? !hasConversions : path === '/billing' && waitsForPrice && !hasPrice);
  // Until the caller is known, the pages that a viewer has stand in, so that the menu does not start empty.
  const isShown = (path: string): boolean => (caller ? mayOpen(path) : guardOfPage(path).access === 'reports');
  const groups = GROUPS.map(
    ([group, pages]) => [group, pages.filter(([, path]) => isShown(path) && !isUnused(path))] as const,
  );
  const filters = /^\/(admin|conversions|shop|pipeline)/.test(current) ? {} : pickFilters(url);
  return (
    <nav aria-label={t.navigation} className="flex flex-col gap-5">
      {groups
        .filter(([, pages]) => pages.length > 0)
        .map(([group, pages]) => (
          <div key={group}>
            <p className="text-muted mb-1 px-2.5 text-xs">{t.groups[group]}</p>
            <ul className="flex flex-col gap-px">
              {pages.map(([page, path, Icon]) => (
                <li key={page}>
                  <PageLink
                    href={group === 'clicks' ? withQuery(path, filters) : path}
                    aria-current={path === current ? 'page' : undefined}
                    onClick={onNavigate}
                    className={clsx(
                      'flex h-9 items-center gap-2.5 rounded-lg px-2.5 lg:h-8',
                      path === current ? 'bg-accent-soft text-accent font-medium' : 'hover:bg-subtle',
                    )}
                  >
                    <Icon className={clsx(path !== current && 'text-muted')} />
                    {t.pages[page]}
                  </PageLink>
                </li>
              ))}
            </ul>
          </div>
        ))}
    </nav>
  );
}
