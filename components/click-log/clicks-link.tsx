// The way from a number or a point of a chart to the clicks behind it.
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { filterBy } from '@/components/filters';
import { PageLink, type Query, useFormat, useMessages, useSession, withQuery } from '@/components/ui';
import { CLICKS_PATH, windowOf } from '@/lib/click-log';
import { isLabelField } from '@/lib/fields';
import type { Format } from '@/lib/i18n/format';
import { clickLogMessages } from '@/lib/messages/click-log';
import type { Panel } from '@/lib/views/filter';
import type { Point, Subject } from '@/lib/views/rows';

/** A window of time takes the place of these. */
export const NO_DAYS = { range: null, from: null, to: null };

/** Null for the row of the ads with no advertiser or no type, and the like, which no filter gives. */
export function clicksOf(filter: Query, subject: Subject): Query | null {
  const { group } = subject;
  if (group?.name === null) return isLabelField(group.dimension) ? { ...filter, without: group.dimension } : null;
  return { ...filter, ...Object.fromEntries(Object.entries(filterBy(subject)).filter(([, value]) => value)) };
}

/** The filters that a panel's figures follow. */
export function appliedBy(filter: Query, { ignored }: Panel): Query {
  return { ...filter, ...Object.fromEntries(ignored.map((name) => [name, null])) };
}

/** From the first to the last millisecond. Whole days are given as days. */
export function during(format: Format, first: number, last: number): Query {
  const startsDay = (time: number): boolean => format.date(time) !== format.date(time - 1);
  const days = { from: format.date(first), to: format.date(last) };
  return { ...NO_DAYS, ...(startsDay(first) && startsDay(last + 1) ? days : windowOf(first, last)) };
}

/** `until` is the last instant of the last point. */
export function duringPoint(format: Format, points: Point[], until: number, time: number): Query {
  return during(format, time, (points.find((point) => point.time > time)?.time ?? until + 1) - 1);
}

interface ClicksLinkProps {
  /** The Clicks page's parameters. Null when no filter gives these clicks. */
  to: Query | null;
  /** Such as `counted`. */
  verdict?: string;
  count: number;
  /** By default the count. */
  children?: ReactNode;
}

/** A count of clicks. It is plain text for a reader who may not see single clicks. */
export function ClicksLink({ to, verdict, count, children }: ClicksLinkProps): ReactNode {
  const t = useMessages(clickLogMessages);
  const format = useFormat();
  const { may } = useSession();
  const text = children ?? format.count(count);
  if (!to || count === 0 || !may('clicks')) return text;
  return (
    <PageLink
      href={withQuery(CLICKS_PATH, { ...to, verdict })}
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
