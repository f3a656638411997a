/** A stored number that is not what it should be. */
export interface Difference {
  table: string;
  key: Record<string, string>;
  column: string;
  /** An amount of money is decimal text. */
  stored: number | string;
  expected: number | string;
}

/** A row of the click log that cannot be trusted. */
export interface DamagedRow {
  date: string;
  id: number;
  problem: string;
}

export const UNCHECKED_REASONS = {
  before_log: 'some of its clicks were counted before the click log began',
  log_pruned: 'retention has deleted some of it from the click log',
  log_damaged: 'a row of the click log is damaged',
  sums_not_filled: 'a server has not yet filled its sums by channel and device since the upgrade',
  counters_pruned: 'retention has dropped its per-user counters',
  minutes_pruned: 'retention has dropped its minutes',
};

export interface Unchecked {
  date: string;
  reason: keyof typeof UNCHECKED_REASONS;
  tables: string[];
}

export interface Findings {
  /** How many days were looked at, and the entries that the log holds for them. */
  days: number;
  clicks: number;
  impressions: number;
  /** How many closed statements were recomputed. */
  statements: number;
  differences: Difference[];
  /** Each of these tables has more differences on that day than are listed. */
  moreDifferences: { date: string; table: string }[];
  damaged: DamagedRow[];
  unchecked: Unchecked[];
}

export interface Verification extends Findings {
  /** Nothing differs and nothing is damaged, in what could be checked. */
  agrees: boolean;
  /** Every sum of every day in the range was checked. */
  complete: boolean;
  /** The sums agree with the log after each step of a correction, but these have more steps to come. */
  unfinishedCorrections: number[];
}
