'use client';

import type { ReactNode } from 'react';
import { DashboardHeader } from '@/components/dashboard/dashboard-header';
import { pageOf, PagePager } from '@/components/dashboard/page-pager';
import { useFilter, useNames } from '@/components/filters';
import { ExportMenu, Loaded, Note, Segmented, useLanguage, useLive, useMessages, useUrlState } from '@/components/ui';
import { LOCALES } from '@/lib/i18n/language';
import { dashboardMessages, topMessages } from '@/lib/messages/dashboard';
import { type ProvinceTop, TOP_ORDERS, TOP_SIZES } from '@/lib/views/dashboard';
import { ProvinceCard } from './province-card';

/** All of China's provinces fit on one page. */
const PAGE_SIZE = 36;

export function TopPage(): ReactNode {
  const t = useMessages(topMessages);
  const shared = useMessages(dashboardMessages);
  const [url] = useUrlState();
  const [filter, setFilter] = useFilter();
  const n = TOP_SIZES.find((size) => String(size) === url.n) ?? TOP_SIZES[0];
  const order = TOP_ORDERS.find((name) => name === url.sort) ?? TOP_ORDERS[0];
  const query = useLive('top', { ...filter, n });

  const actions = (
    <>
      <Segmented
        label={t.size}
        options={TOP_SIZES.map((value) => ({ value, label: t.top(value) }))}
        value={n}
        onChange={(value) => setFilter({ n: value })}
      />
      <Segmented
        label={t.order}
        options={TOP_ORDERS.map((value) => ({ value, label: t.orders[value] }))}
        value={order}
        onChange={(value) => setFilter({ sort: value })}
      />
      <ExportMenu path="/api/v1/leaders" query={{ ...filter, n, sort: order }} />
    </>
  );
  return (
    <>
      <DashboardHeader title={t.title} scope={query.data?.scope} actions={actions} />
      <Loaded query={query} isEmpty={({ provinces }) => provinces.length === 0} empty={shared.noClicks}>
        {({ provinces }) => <Cards provinces={provinces} byName={order === 'name'} />}
      </Loaded>
    </>
  );
}

function Cards({ provinces, byName }: { provinces: ProvinceTop[]; byName: boolean }): ReactNode {
  const t = useMessages(topMessages);
  const names = useNames();
  const [url] = useUrlState();
  const { compare } = new Intl.Collator(LOCALES[useLanguage()], { numeric: true });
  const sorted = byName
    ? provinces.toSorted((a, b) => compare(names.region(a.province), names.region(b.province)))
    : provinces;
  const pages = Math.ceil(sorted.length / PAGE_SIZE);
  const page = Math.min(pageOf(url), pages);
  return (
    <>
      <div className="grid grid-cols-[repeat(auto-fill,minmax(min(21rem,100%),1fr))] gap-4">
        {sorted.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((top) => (
          <ProvinceCard key={top.key} top={top} />
        ))}
      </div>
      <PagePager page={page} pages={pages} rows={sorted.length} />
      <Note>{t.legend}</Note>
    </>
  );
}
