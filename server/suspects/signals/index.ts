import { farm } from './farm';
import { fewConversions } from './few-conversions';
import { ring } from './ring';
import type { Signal } from './signal';
import { timer } from './timer';
import { underCap } from './under-cap';

/** A click belongs to the first signal that finds it, so those that explain many users come first, and the vaguest last. */
export const SIGNALS: Signal[] = [ring, farm, timer, underCap, fewConversions];
