// The pages, by the reader's job. An item with several pages shows them as tabs.
import {
  Activity,
  Ban,
  Bell,
  BookText,
  ChartLine,
  LayoutDashboard,
  type LucideIcon,
  MousePointerClick,
  ReceiptText,
  ScanSearch,
  ShieldAlert,
  ShoppingBag,
  ShoppingCart,
  Table2,
  Trophy,
  Users,
} from 'lucide-react';
import type { shellMessages } from '@/lib/messages/shell';

type Texts = typeof shellMessages.en;

export interface Item {
  icon: LucideIcon;
  /** The item has the name and the address of the first that the reader may open. */
  pages: [name: keyof Texts['pages'], path: string][];
  /** Other addresses that belong to it. */
  also?: RegExp;
  /** The filters follow the reader from one such item to the next. */
  hasFilters?: true;
}

export const GROUPS: [keyof Texts['groups'], Item[]][] = [
  [
    'watch',
    [
      { icon: LayoutDashboard, pages: [['overview', '/']], hasFilters: true },
      { icon: Table2, pages: [['breakdown', '/regions']], also: /^\/(ads|advertisers)(\/|$)/, hasFilters: true },
      { icon: Trophy, pages: [['top', '/top']], hasFilters: true },
      { icon: ChartLine, pages: [['trends', '/trends']], hasFilters: true },
      { icon: ShoppingCart, pages: [['conversions', '/conversions']] },
      { icon: ShoppingBag, pages: [['shop', '/shop']] },
    ],
  ],
  [
    'bill',
    [
      { icon: ReceiptText, pages: [['billing', '/billing']] },
      { icon: BookText, pages: [['ads', '/admin/ads']] },
    ],
  ],
  [
    'fraud',
    [
      { icon: ShieldAlert, pages: [['invalid', '/invalid-traffic']], hasFilters: true },
      { icon: MousePointerClick, pages: [['clickLog', '/clicks']], hasFilters: true },
      { icon: Ban, pages: [['blacklist', '/admin/blacklist']] },
      {
        icon: ScanSearch,
        pages: [
          ['suspects', '/admin/suspects'],
          ['corrections', '/admin/corrections'],
          ['rules', '/admin/rules'],
        ],
      },
    ],
  ],
  [
    'operate',
    [
      {
        icon: Activity,
        pages: [
          ['pipeline', '/pipeline'],
          ['import', '/admin/import'],
          ['rejections', '/admin/rejections'],
        ],
      },
      { icon: Bell, pages: [['alerts', '/admin/alerts']] },
      {
        icon: Users,
        pages: [
          ['accounts', '/admin/accounts'],
          ['audit', '/admin/audit'],
        ],
      },
    ],
  ],
];

export function itemAt(path: string): Item | undefined {
  return GROUPS.flatMap(([, items]) => items).find(
    ({ pages, also }) => pages.some(([, own]) => own === path) || also?.test(path),
  );
}
