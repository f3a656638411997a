import type { Course } from '@/bench/lab/drain-product';
import type { Lab } from '@/bench/lab/lab';
import type { ShapeName } from '@/bench/lab/load';

export interface Bench {
  lab: Lab;
  clicks: number;
  runs: number;
  /** How long the steady loads run. */
  seconds: number;
  viewers: number;
  shapes: ShapeName[];
  peers: boolean;
  /** Fills its topic at the first call. */
  course(shape: ShapeName): Promise<Course>;
  /** AdPulse's clicks a second with the default rules: the median so far in this run, or one new drain. */
  baseline(shape: ShapeName): Promise<number>;
  recordBaseline(shape: ShapeName, clicksPerSecond: number): void;
}

/** Resolves to its figures. */
export type Part = (bench: Bench) => Promise<object>;
