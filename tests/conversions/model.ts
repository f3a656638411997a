// The rules of docs/conversions.md, worked out from scratch over plain lists.
import { dayOf } from '@/tests/corrections/model';

const DAY = 86_400_000;
const compare = (a, b) => (a < b ? -1 : Number(a > b));

/** The click that a conversion is credited to, or that explains why it is not. */
export function clickOf(order, { clicks, advertiserOf, windowDays }) {
  const isNamed = (click) => {
    if (order.pinned !== undefined) return click.serial === order.pinned;
    if (order.clickId) return click.clickId === order.clickId;
    return (
      click.user === order.user &&
      click.time <= order.time + windowDays * DAY &&
      (!order.ad || click.ad === order.ad) &&
      (!order.advertiser || advertiserOf(click.ad, click.day) === order.advertiser)
    );
  };
  const distance = (click) => Math.abs(click.time - order.time);
  const named = clicks
    .filter(isNamed)
    .sort(
      (a, b) => distance(a) - distance(b) || a.time - b.time || compare(a.ad, b.ad) || compare(a.channel, b.channel),
    );
  const inWindow = named.filter(({ time }) => time <= order.time && order.time - time <= windowDays * DAY);
  const credited = inWindow.find(({ billable }) => billable);
  if (credited) return { click: credited, reason: null };
  if (inWindow.length > 0) return { click: inWindow[0], reason: 'not_billable' };
  if (named.length === 0) return { reason: 'no_click' };
  return { click: named[0], reason: named[0].time > order.time ? 'before_click' : 'outside_window' };
}

function advertisersOf({ sent, ...order }, { advertiserOf }) {
  const click = sent.clickId || order.reason === null ? order.click : undefined;
  const names = [
    ...(click ? [advertiserOf(click.ad, click.day)] : []),
    ...(order.ad ? [advertiserOf(order.ad, click?.day ?? dayOf(order.time))] : []),
    ...(order.advertiser ? [order.advertiser] : []),
  ];
  return names.some(Boolean) ? names.filter(Boolean) : names;
}

/** Whether one was sent as a repeat of the other, whatever their clicks say. */
function repeats({ sent: a }, { sent: b }) {
  if (a.orderId !== b.orderId || a.clickId !== b.clickId) return false;
  if (a.clickId) return true;
  return a.user === b.user && a.ad === b.ad && (a.orderId ? a.advertiser === b.advertiser : a.time === b.time);
}

/** The conversions that count, in the order of arrival. Each has `sent`, which is how it was before any erasure. */
export function ordersOf(conversions, world) {
  const all = conversions.map((one) => ({ ...one, ...clickOf(one, world) }));
  const counting = [];
  all.forEach((order, at) => {
    const advertisers = advertisersOf(order, world);
    const isSameOrder = (other) =>
      order.orderId && other.orderId === order.orderId && other.advertisers.some((name) => advertisers.includes(name));
    if (!all.slice(0, at).some((other) => repeats(order, other)) && !counting.some(isSameOrder))
      counting.push({ ...order, advertisers });
  });
  return counting;
}

/** `forget`: a conversion that is found by its user follows the new id, and any other stays with its click. */
export function erase(conversions, world, user, newId) {
  const clickIds = world.clicks.filter((click) => click.user === user).map(({ clickId }) => clickId);
  return conversions.map((order) => {
    const { click } = clickOf(order, world);
    if (order.user !== user && click?.user !== user && !(order.clickId && clickIds.includes(order.clickId)))
      return order;
    if (!order.sent.clickId) return { ...order, user: newId };
    return { ...order, user: undefined, clickId: undefined, pinned: click?.serial ?? null };
  });
}
