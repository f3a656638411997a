// How the demo's people differ, and how its traffic moves from day to day. Each depends only on its arguments.
import type { Click } from '@/lib/click';
import { placementOf } from '@/server/simulator/layouts';
import { scatter, Weights } from '@/server/simulator/random';

const CHANNELS = ['News feed', 'Short video', 'Search', 'Partner apps'];
const CHANNEL_WEIGHTS = new Weights([45, 30, 15, 10]);
const DEVICES = ['mobile', 'desktop', 'tablet'];
const DEVICE_WEIGHTS = new Weights([78, 15, 7]);
/** From Thursday, the weekday of day 0. */
const WEEKDAYS = [0.94, 0.97, 1, 0.98, 0.9, 0.91, 0.92];

/** A user keeps to one channel and one kind of device, and an ad belongs to one campaign. */
export function withLabels(click: Click): Click {
  const user = Number(click.user);
  const channel = CHANNELS[CHANNEL_WEIGHTS.indexAt(scatter(user * 3))];
  const device = DEVICES[DEVICE_WEIGHTS.indexAt(scatter(user * 5))];
  return { ...click, channel, device, ...placementOf(click) };
}

/**
 * The share of an ad's usual clicks that it gets on a day. Each ad rises and falls over some weeks, and on each day
 * one of the leaders loses three quarters, so that there is a change to explain.
 */
export function popularity(ad: string, day: number): number {
  const outage = Number(ad) === 2 + (day % 3) ? 0.25 : 1;
  return outage * WEEKDAYS[day % WEEKDAYS.length]! * (0.8 + 0.2 * Math.sin(day / 5 + (Number(ad) % 10)));
}

/** How often an ad is shown for each click, which makes click-through rates of 1% to 4%. */
export function impressionsPerClick({ ad, channel }: Click): number {
  return Math.round((30 + 70 * scatter(Number(ad))) * (channel === 'Search' ? 0.6 : 1));
}
