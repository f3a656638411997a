// Decides whether clicks have fallen or risen. The latest minutes of a segment are compared with the same minutes of
// earlier days, scaled by how the half hour before compares, so neither the daily rhythm nor a busy day is a change.
import type { Span } from '@/server/store/sums/request';

export const WINDOW_MINUTES = 8;
export const LEAD_MINUTES = 30;

/** How many standard deviations of chance a change must be. A week of 1,000 ads has about a million tries. */
const LEAST_SCORE = 5.5;
/** A segment is the cause of another's alarm when it has come this far towards the rule's size. */
const NEARLY = 0.6;
/** A change is over when less than this part of the rule's size is left. */
const OVER = 0.5;
/** With fewer usual clicks in a window, nothing can be said of it. */
const LEAST_USUAL = 40;
/** A change that has lasted this long is the new usual. */
const LONGEST_MINUTES = 24 * 60;

export const SEGMENT_KINDS = ['ad', 'advertiser', 'channel', 'province', 'total'] as const;
export type SegmentKind = (typeof SEGMENT_KINDS)[number];

/** A segment's id is its kind, a space and its value. */
export type Counts = Pick<ReadonlyMap<string, number>, 'get' | 'keys'>;
export const kindOf = (segment: string): SegmentKind => segment.slice(0, segment.indexOf(' ')) as SegmentKind;

export interface Traffic {
  /** How many minutes back the same time is on each of up to three earlier days. */
  offsets: number[];
  count(minutes: Span): Promise<Counts>;
}

export interface Sizes {
  /** As shares of what is usual: 0.35 is a fall by 35%, and 1 is a rise to twice as much. */
  fall: number;
  rise: number;
}

/** A fall or a rise that has been reported and has not ended. */
export interface OpenChange {
  segment: string;
  isRise: boolean;
  minute: number;
  /** By offset, the segment's clicks against those of that earlier day, from before the change. */
  levels: Record<number, number>;
  /** The usual clicks of a window, for a segment that has no earlier day. */
  flat: number;
}

export interface Deviation extends OpenChange {
  clicks: number;
  usual: number;
  score: number;
  /** The change as a part of the rule's size. From 1 on it is large enough. */
  size: number;
}

export interface Outcome {
  /** One for each cause. `others` changed with it and are of its kind. */
  begun: (Deviation & { others: Deviation[]; all: Deviation[] })[];
  ended: (OpenChange & { clicks: number })[];
  open: OpenChange[];
}

interface Day {
  offset: number;
  window: Counts;
  lead: Counts;
}

/** `minute` is the last whole minute. */
export async function detect(traffic: Traffic, minute: number, sizes: Sizes, known: OpenChange[]): Promise<Outcome> {
  const days: Day[] = [];
  for (const offset of [0, ...traffic.offsets]) {
    const start = minute - offset - WINDOW_MINUTES + 1;
    const lead = await traffic.count({ from: start - LEAD_MINUTES, to: start - 1 });
    days.push({ offset, lead, window: await traffic.count({ from: start, to: minute - offset }) });
  }
  const [today, ...earlier] = days as [Day, ...Day[]];
  const [open, ended]: [Outcome['open'], Outcome['ended']] = [[], []];
  const gaps = new Map<OpenChange, number>();
  for (const change of known.filter((each) => each.minute > minute - LONGEST_MINUTES)) {
    const clicks = today.window.get(change.segment) ?? 0;
    const usual = usualSince(change, earlier);
    gaps.set(change, Math.abs(clicks - usual));
    const isOver = sizeOf(clicks / usual, change.isRise, sizes) < OVER && (change.isRise || usual >= LEAST_USUAL);
    if (isOver || (change.isRise && clicks < LEAST_USUAL)) ended.push({ ...change, clicks });
    else open.push(change);
  }

  const isKnown = new Set(known.map(({ segment }) => segment));
  const deviations = [...new Set([...today.lead.keys(), ...today.window.keys()])]
    .flatMap((segment) => measure(segment, minute, today, earlier, sizes) ?? [])
    .sort(
      (a, b) =>
        b.score - a.score || SEGMENT_KINDS.indexOf(kindOf(a.segment)) - SEGMENT_KINDS.indexOf(kindOf(b.segment)),
    );
  const begun: Outcome['begun'] = [];
  for (const isRise of [false, true]) {
    const all = deviations.filter((each) => each.isRise === isRise);
    const recent = open.filter((each) => each.isRise === isRise && each.minute > minute - LEAD_MINUTES);
    // One cause shows in segments of every other kind, and in none of them by more clicks than it has itself.
    const hasKnownCause = (each: Deviation): boolean => {
      const causes = recent.filter(({ segment }) => kindOf(segment) !== kindOf(each.segment));
      const explained = causes.reduce((sum, cause) => sum + gaps.get(cause)!, 0);
      return causes.length > 0 && Math.abs(each.clicks - each.usual) <= 1.2 * explained + 3 * Math.sqrt(each.usual);
    };
    const fresh = all.filter((each) => each.score >= LEAST_SCORE && !isKnown.has(each.segment) && !hasKnownCause(each));
    const alarm = fresh.find(({ size }) => size >= 1);
    if (!alarm) continue;
    // The segment that holds all of the change and little else has the highest score.
    const cause = fresh.find(
      (each) => each === alarm || (each.size >= NEARLY && kindOf(each.segment) !== kindOf(alarm.segment)),
    )!;
    const others = fresh.filter(
      (each) => each !== cause && each.size >= 1 && kindOf(each.segment) === kindOf(cause.segment),
    );
    begun.push({ ...cause, others, all });
    open.push(...[cause, ...others].map(({ segment, levels, flat }) => ({ segment, isRise, minute, levels, flat })));
  }
  return { begun, ended, open };
}

const sizeOf = (ratio: number, isRise: boolean, { fall, rise }: Sizes): number =>
  isRise ? (ratio - 1) / rise : (1 - ratio) / fall;

/** The middle one, or of two the one nearer to no change. So one odd earlier day raises nothing. */
function middleOf<T>(items: T[], weightOf: (item: T) => number): T {
  return items.toSorted((a, b) => weightOf(a) - weightOf(b))[(items.length - 1) >> 1]!;
}

function usualSince({ segment, levels, flat }: OpenChange, earlier: Day[]): number {
  const usuals = earlier.flatMap(({ offset, window }) =>
    offset in levels ? levels[offset]! * (window.get(segment) ?? 0) : [],
  );
  return usuals.length > 0 ? middleOf(usuals, (usual) => usual) : flat;
}

function measure(segment: string, minute: number, today: Day, earlier: Day[], sizes: Sizes): Deviation | undefined {
  const [clicks, lead] = [today.window.get(segment) ?? 0, today.lead.get(segment) ?? 0];
  const flat = (lead * WINDOW_MINUTES) / LEAD_MINUTES;
  if (Math.max(clicks, flat) < LEAST_USUAL / 2) return undefined;
  const levels: OpenChange['levels'] = {};
  // `doubt` is the variance of the usual count, as a share of its square.
  const usuals: { usual: number; doubt: number; unscaled?: number }[] = [];
  for (const day of earlier) {
    const [then, leadThen] = [day.window.get(segment) ?? 0, day.lead.get(segment) ?? 0];
    if (leadThen < LEAST_USUAL) continue;
    const usual = then * (levels[day.offset] = lead / leadThen);
    usuals.push({ usual, doubt: 1 / (then + 1) + 1 / (lead + 1) + 1 / leadThen, unscaled: then });
  }
  if (usuals.length === 0) usuals.push({ usual: flat, doubt: 1 / (lead + 1) });

  for (const isRise of [false, true]) {
    const scored = usuals.map(({ usual, doubt, unscaled }) => {
      const between = Math.max((clicks + usual) / 2, 1);
      const score = ((clicks - usual) * (isRise ? 1 : -1)) / Math.sqrt(between + doubt * between ** 2);
      const size = sizeOf(clicks / Math.max(usual, 1), isRise, sizes);
      // Coming back to the level of other days, as after an outage or a surge, is no change.
      const isReturn = unscaled !== undefined && sizeOf(clicks / Math.max(unscaled, 1), isRise, sizes) < OVER;
      return { usual, score, size: isReturn ? 0 : size };
    });
    const { usual, score } = middleOf(scored, (each) => each.score);
    const { size } = middleOf(scored, (each) => each.size);
    if (score > 0) return { segment, isRise, minute, levels, flat, clicks, usual, score, size };
  }
  return undefined;
}
