import type { Click, Impression, Rejection } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import type { RecordKind } from '@/lib/fields';
import { MAX_REJECTED_TEXT } from './limits';
import { ConversionProblem, Problem } from './problem';

export class ImpressionReading {
  constructor(readonly impression: Impression) {}
}

export class ConversionReading {
  constructor(readonly conversion: Conversion) {}
}

/** The line is some other event, such as a purchase or a database update. */
export const SKIPPED = Symbol('skipped');

export type Reading = Click | ImpressionReading | ConversionReading | typeof SKIPPED | Problem;

/** A batch gives several readings, and so does a row that is both an impression and a click. */
export type LineResult = Reading | Reading[];

/** Where a reader appends. It can be spread into a Submission. */
export interface Readings<Clicks = Click[], Impressions = { add(impression: Impression): void }> {
  clicks: Clicks;
  rejections: Rejection[];
  impressions: Impressions;
  skipped: number;
  conversions?: Conversion[];
}

export type AnyReadings = Readings<{ push(click: Click): unknown }>;

/** Appends anything but a problem, which is returned because only the caller knows the line's position. */
export function addReading(into: AnyReadings, reading: Reading): Problem | undefined {
  if (reading instanceof Problem) return reading;
  if (reading === SKIPPED) into.skipped++;
  else if (reading instanceof ImpressionReading) into.impressions.add(reading.impression);
  else if (reading instanceof ConversionReading) (into.conversions ??= []).push(reading.conversion);
  else into.clicks.push(reading);
  return undefined;
}

export function rejectionOf(
  problem: Problem,
  text: string,
  source: string,
  position: string,
  holds?: RecordKind,
): Rejection {
  const kept = text.length > MAX_REJECTED_TEXT ? `${text.slice(0, MAX_REJECTED_TEXT)}…` : text;
  // Copying through a Buffer repairs a cut surrogate pair, and frees the larger string that the line was a slice of.
  const rejection = {
    source,
    position,
    text: Buffer.from(kept).toString(),
    reason: problem.reason,
    detail: problem.detail,
  };
  return holds === 'conversions' || problem instanceof ConversionProblem
    ? { ...rejection, isConversion: true }
    : rejection;
}
