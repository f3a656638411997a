import clsx from 'clsx';
import { Globe, Pause, Play } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { useFormat } from '@/components/hooks/use-format';
import { useMessages } from '@/components/hooks/use-messages';
import { useSession } from '@/components/hooks/use-session';
import { Button } from '@/components/ui/button';
import { shellMessages } from '@/lib/messages/shell';
import { connection, STATUS_KEY } from './connection';
import { useLink } from './use-live';
import { useStatus, useTimeZone } from './use-status';

const DOTS = { good: 'bg-good', warn: 'bg-filtered', bad: 'bg-bad', idle: 'bg-muted' };

interface Health {
  label: string;
  dot: keyof typeof DOTS;
  banner?: string;
}

/** The most serious state that applies. Null for a reader who has not signed in. */
function useHealth(): Health | null {
  const t = useMessages(shellMessages);
  const format = useFormat();
  const { state, paused } = useLink();
  const { caller } = useSession();
  const { data, error } = useStatus((status) => status);

  if (state === 'lost') return { label: t.reconnecting, dot: 'warn', banner: t.connectionLost };
  if (error?.code === 'not_signed_in' || error?.code === 'forbidden') return null;
  if (error) return { label: t.stalled, dot: 'bad', banner: t.storeDown };
  if (!data) return { label: t.connecting, dot: 'idle' };
  if (data.problem && caller?.advertiser) return { label: t.stalled, dot: 'bad', banner: t.heldUp };
  if (data.problem) return { label: t.kafkaTrouble, dot: 'bad', banner: t.kafkaDown(data.problem) };
  if (paused) return { label: t.paused, dot: 'idle' };
  if (!data.behind) return { label: t.live, dot: 'good', banner: data.isFillingDemo && t.fillingDemo };
  const { clicks, seconds } = data.behind;
  const label = seconds === null ? t.clicksBehind(format.count(clicks)) : t.behind(format.duration(seconds * 1000));
  return { label, dot: 'warn' };
}

export function Liveness(): ReactNode {
  const t = useMessages(shellMessages);
  const health = useHealth();
  const { paused } = useLink();
  useEffect(() => connection.watch(STATUS_KEY), []);
  return (
    <div className="mr-auto flex min-w-0 items-center gap-2">
      {health && (
        <>
          <Button
            small
            variant={paused ? 'primary' : 'plain'}
            icon={paused ? Play : Pause}
            aria-label={paused ? t.resume : t.pause}
            onClick={() => connection.setPaused(!paused)}
          />
          <span className={clsx('ml-1 size-2 shrink-0 rounded-full', DOTS[health.dot])} />
          <span role="status" data-testid="liveness" className="text-[13px] leading-tight font-medium">
            {health.label}
          </span>
        </>
      )}
    </div>
  );
}

export function LivenessBanner(): ReactNode {
  const banner = useHealth()?.banner;
  if (!banner) return null;
  return (
    <p role="alert" className="bg-warn-soft text-warn border-t px-4 py-2 text-center text-[13px] wrap-anywhere">
      {banner}
    </p>
  );
}

export function TimeZone({ className }: { className?: string }): ReactNode {
  const t = useMessages(shellMessages);
  const timeZone = useTimeZone();
  if (!timeZone) return null;
  return (
    <span title={t.timeZone} className={clsx('text-muted flex items-center gap-1.5 text-[13px]', className)}>
      <Globe className="size-3.5" />
      <span className="sr-only">{t.timeZone}: </span>
      {timeZone}
    </span>
  );
}
