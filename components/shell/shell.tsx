'use client';

import { Activity, Menu } from 'lucide-react';
import { usePathname } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { AddressGuard } from '@/components/filters/address-guard';
import { useMessages } from '@/components/hooks/use-messages';
import { Liveness, LivenessBanner, TimeZone } from '@/components/live/liveness';
import { Button, PageLink } from '@/components/ui/button';
import { Dialog } from '@/components/ui/dialog';
import { shellMessages } from '@/lib/messages/shell';
import { AccountMenu } from './account-menu';
import { Navigation, PageTabs } from './navigation';
import { PageGuard } from './page-guard';
import { LanguageSwitch, ThemeSwitch } from './switches';
import { useAccountChanges } from './use-account-changes';
import { ViewAsBanner } from './view-as';

export function Shell({ children }: { children: ReactNode }): ReactNode {
  const t = useMessages(shellMessages);
  const [menuOpen, setMenuOpen] = useState(false);
  useAccountChanges();
  const page = (
    <PageGuard>
      <AddressGuard>{children}</AddressGuard>
    </PageGuard>
  );
  if (usePathname() === '/wall')
    return <main className="flex min-h-dvh flex-col gap-4 p-5 xl:h-dvh xl:overflow-hidden">{page}</main>;
  return (
    <div className="flex min-h-dvh print:min-h-0">
      <a href="#content" className="control fixed -top-20 left-2 z-50 py-2 focus:top-2 print:hidden">
        {t.skip}
      </a>
      <aside className="bg-surface w-54 shrink-0 border-r max-lg:hidden print:hidden">
        <div className="sticky top-0 max-h-dvh overflow-y-auto px-3 pb-4">
          <PageLink href="/" className="mt-2.5 mb-5 flex h-9 items-center gap-2.5 px-1.5 text-base font-semibold">
            <Activity className="bg-accent text-on-accent size-6 rounded-md stroke-[2.5] p-1" />
            AdPulse
          </PageLink>
          <Navigation />
        </div>
      </aside>
      <div className="flex min-w-0 flex-1 flex-col">
        <header className="bg-page sticky top-0 z-40 border-b print:hidden">
          <div className="mx-auto flex h-14 max-w-340 items-center gap-0.5 px-2 sm:gap-1 sm:px-6 lg:px-8">
            <Button
              variant="quiet"
              icon={Menu}
              aria-label={t.menu}
              onClick={() => setMenuOpen(true)}
              className="lg:hidden"
            />
            <Liveness />
            <TimeZone className="mr-2 max-sm:hidden" />
            <LanguageSwitch />
            <ThemeSwitch />
            <AccountMenu />
          </div>
          <ViewAsBanner />
          <LivenessBanner />
        </header>
        <main
          id="content"
          className="mx-auto flex w-full max-w-340 flex-col gap-4 p-4 sm:p-6 lg:px-8 print:block print:p-0"
        >
          <PageTabs />
          {page}
        </main>
        <footer className="mt-auto flex justify-center pb-4 sm:hidden print:hidden">
          <TimeZone />
        </footer>
      </div>
      {menuOpen && (
        <Dialog title="AdPulse" shape="drawer" onClose={() => setMenuOpen(false)}>
          <Navigation onNavigate={() => setMenuOpen(false)} />
        </Dialog>
      )}
    </div>
  );
}
