import type { Rejection } from './click';

export interface RejectionRow extends Rejection {
  id: number;
  /** ISO 8601. */
  rejectedAt: string;
}

export interface RejectionSummary {
  /** Since the store was made. */
  rejected: number;
  /** How many of them are still kept, and how many may be. */
  kept: number;
  keptAtMost: number;
  /** Of those that are kept, the most frequent first. */
  reasons: { reason: string; lines: number }[];
  sources: { source: string; lines: number }[];
}
