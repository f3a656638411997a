import type { Sentence } from '@/lib/i18n/define-messages';
import type { Click, Rejection, Summary } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import type { PositionMove } from '@/server/store/batch/positions';
import type { Session } from '@/server/store/session';
import type { ClickColumns } from './click-columns';
import type { ImpressionCounts } from './impression-counts';

/** The most lines in a batch. Larger batches are faster and cost memory. */
export const BATCH_LINES = 500_000;

/** What a source hands to the pipeline. It is committed whole or not at all. */
export interface Submission<Clicks = Click[]> {
  source: 'kafka' | 'reread' | 'http' | 'link' | 'file' | 'simulator';
  /** In arrival order. */
  clicks: Clicks;
  rejections: Rejection[];
  impressions?: ImpressionCounts;
  /** In arrival order. With a list, even an empty one, the summary has a part for them. */
  conversions?: Conversion[];
  /** Lines that were some other event. */
  skipped?: number;
  /** What the click log gives as the clicks' source, such as one import of one file. By default it is `source`. */
  origin?: string;
  moves?: PositionMove[];
  /** An HTTP request's Idempotency-Key, and a hash of what was sent with it. */
  receipt?: { key: string; bodyHash: string };
  hooks?: TransactionHooks;
}

/** A source's own steps in its batch's transaction. They run again when the transaction does. */
export interface TransactionHooks {
  /** In place of `moves`. False makes the submission stale, and then it must have changed nothing. */
  claim?(db: Session): Promise<boolean>;
  /** Runs last, with the control row locked. */
  finish?(db: Session, result: { summary: Summary; notes: Sentence[] }): Promise<void>;
}

/** A source of large batches gathers them as columns. */
export type AnySubmission = Submission<Click[] | ClickColumns>;

export type Outcome =
  /** `notes` are sentences for the sender, such as that there were too many different channels. */
  | { status: 'committed'; summary: Summary; notes?: Sentence[] }
  /** The key was used before with the same body. Nothing was stored, and this is the first answer. */
  | { status: 'replayed'; summary: Summary }
  /** The key was used before with another body. Nothing was stored. */
  | { status: 'key_reused' }
  /** These sources were not at `from`. Nothing was stored: read their positions again and go on from there. */
  | { status: 'stale'; sources: string[] };
