// The way from a number or a point of a chart to the clicks behind it.
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { PageLink, type Query, useFormat, useMessages, useSession, withQuery } from '@/components/ui';
import { CLICKS_PATH } from '@/lib/click-log';
import { clickLogMessages } from '@/lib/messages/click-log';

/** A window of time takes the place of these. */
export const NO_DAYS = { range: null, from: null, to: null };

interface ClicksLinkProps {
  /** The Clicks page's parameters. Null when no filter gives these clicks. */
  to: Query | null;
  count: number;
  /** By default the count. */
  children?: ReactNode;
}

/** A count of clicks. It is plain text for a reader who may not see single clicks. */
export function ClicksLink({ to, count, children }: ClicksLinkProps): ReactNode {
  const t = useMessages(clickLogMessages);
  const format = useFormat();
  const { may } = useSession();
  const text = children ?? format.count(count);
  if (!to || count === 0 || !may('clicks')) return text;
  return (
    <PageLink
      href={withQuery(CLICKS_PATH, to)}
      title={t.show}
      className="hover:text-accent decoration-line-strong underline decoration-dotted decoration-1 underline-offset-4"
    >
      {text}
    </PageLink>
  );
}

/** Undefined for a reader who may not see single clicks. */
export function useOpenClicks(): ((to: Query) => void) | undefined {
  const router = useRouter();
  return useSession().may('clicks') ? (to) => router.push(withQuery(CLICKS_PATH, to)) : undefined;
}
