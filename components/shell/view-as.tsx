// An admin sees what an advertiser sees, because the server then treats the admin as that advertiser.
import { Eye } from 'lucide-react';
import type { ReactNode } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { restartSession, useSession } from '@/components/hooks/use-session';
import { Button } from '@/components/ui/button';
import { VIEW_AS_COOKIE } from '@/lib/accounts';
import { shellMessages } from '@/lib/messages/shell';

function viewAs(advertiser: string | null): void {
  const value = advertiser === null ? '; max-age=0' : encodeURIComponent(advertiser);
  document.cookie = `${VIEW_AS_COOKIE}=${value}; path=/; samesite=lax`;
  restartSession(advertiser === null ? '/advertisers' : '/');
}

export function ViewAsButton({ advertiser, iconOnly }: { advertiser: string; iconOnly?: boolean }): ReactNode {
  const t = useMessages(shellMessages);
  if (!useSession().may('admin')) return null;
  const look = iconOnly
    ? ({ variant: 'quiet', className: 'align-middle', 'aria-label': t.viewAs(advertiser) } as const)
    : { children: t.viewAsThis };
  return <Button small icon={Eye} onClick={() => viewAs(advertiser)} {...look} />;
}

export function ViewAsBanner(): ReactNode {
  const t = useMessages(shellMessages);
  const { caller } = useSession();
  if (!caller?.isViewingAs) return null;
  return (
    <p className="bg-accent-soft text-accent flex flex-wrap items-center justify-center gap-x-3 gap-y-1 border-t px-4 py-1.5 text-[13px] wrap-anywhere">
      {t.viewingAs(caller.advertiser!)}
      <Button small onClick={() => viewAs(null)}>
        {t.stopViewing}
      </Button>
    </p>
  );
}
