import { ExternalLink } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, CodeBlock, Panel, useApi, useMessages } from '@/components/ui';
import { linksMessages } from '@/lib/messages/links';

const LOOPBACK = /^https?:\/\/(?:localhost|127\.[\d.]+|\[::1\])(?::\d+)?$/;

/** An ad's tracking link and impression pixel, to copy or to try. */
export function LinkPanel({ adId, landingUrl }: { adId: string; landingUrl: string }): ReactNode {
  const t = useMessages(linksMessages);
  const query = useApi<{ origin: string | null }>('/api/v1/links');
  const origin = query.data?.origin ?? location.origin;
  const [link, pixel] = ['c', 'i'].map((kind) => `${origin}/${kind}/${encodeURIComponent(adId)}`) as [string, string];
  const open = query.data && (
    <Button small icon={ExternalLink} onClick={() => window.open(link, '_blank', 'noopener')}>
      {t.open}
    </Button>
  );
  const codes = [
    [t.link, link],
    [t.pixel, `<img src="${pixel}" width="1" height="1" alt="">`],
  ] as const;
  return (
    <Panel
      title={t.title}
      description={<span className="line-clamp-2 wrap-anywhere">{t.leadsTo(landingUrl)}</span>}
      actions={open}
      note={LOOPBACK.test(origin) ? `${t.labels} ${t.loopback}` : t.labels}
      query={query}
    >
      <div className="grid gap-3 lg:grid-cols-2">
        {codes.map(([label, code]) => (
          <div key={label} role="group" aria-label={label} className="flex min-w-0 flex-col gap-1.5">
            <span className="text-[13px] font-medium">{label}</span>
            <CodeBlock>{code}</CodeBlock>
          </div>
        ))}
      </div>
    </Panel>
  );
}
