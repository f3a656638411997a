// Single conversions as people see them.
import { zoneHoursOf } from '@/lib/conversions';
import { ALL_DAYS, DAY_MS } from '@/lib/days';
import { formatAmount, MILLIONTHS } from '@/lib/money';
import type { ConversionRow } from '@/lib/schemas/conversions';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { AdOwners } from '@/server/store/conversions/advertisers';
import { nameClicks, type StoredConversion } from '@/server/store/conversions/rows';
import type { Session } from '@/server/store/session';
import type { Store } from '@/server/store/store';
import { hasOwnClick } from '@/server/store/conversions/orders';

export interface Sight {
  seesMoney: boolean;
  seesUsers: boolean;
}

const instantOf = (time: number): string => new Date(time).toISOString();

export async function describeConversions(
  db: Session,
  { calendar, currency }: Store,
  conversions: StoredConversion[],
  { seesMoney, seesUsers }: Sight,
): Promise<ConversionRow[]> {
  if (conversions.length === 0) return [];
  const owners = await AdOwners.of(db, calendar, conversions);
  const nameOf = await nameClicks(
    db,
    conversions.flatMap(({ click }) => click ?? []),
  );
  const gaps = await findLogGaps(db, ALL_DAYS);
  function lacksClicks({ time, windowDays }: StoredConversion): boolean {
    const [from, to] = [calendar.dayOf(time - windowDays * DAY_MS), calendar.dayOf(time)];
    return gaps.some(({ day }) => day >= from && day <= to);
  }
  return conversions.map((conversion) => {
    const { id, orderId, state, reason, time, value, click } = conversion;
    const clickAdId = click && nameOf('ad', click.ad);
    return {
      ...{ id, orderId, state, reason, adId: state === 'attributed' ? clickAdId : null },
      advertiser: owners.namedBy(conversion, hasOwnClick(conversion))[0] ?? null,
      time: instantOf(time),
      receivedAt: instantOf(conversion.receivedAt),
      ...(seesMoney && { value: value === null ? null : formatAmount(BigInt(value), MILLIONTHS, currency) }),
      ...(seesUsers && { userId: conversion.user, clickId: conversion.clickId }),
      clickTime: click && instantOf(click.time),
      clickAdId,
      channel: click && nameOf('channel', click.channel),
      zoneHours: reason === 'before_click' ? zoneHoursOf(time, click!.time) : null,
      logIncomplete: reason !== null && reason !== 'pending' && gaps.length > 0 && lacksClicks(conversion),
    };
  });
}
