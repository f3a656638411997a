// What a scan of the click log finds. It is plain JSON, so it can be sent between processes and stored.

export const SIGNAL_NAMES = ['timer', 'under_cap', 'ring', 'hijacked', 'farm', 'few_conversions'] as const;
export type SignalName = (typeof SIGNAL_NAMES)[number];

interface RingFacts {
  users: number;
  ads: number;
  /** The separate times at which the members clicked together. */
  rounds: number;
  /** How long a typical round lasted, rounded up. */
  minutes: number;
}

/** The numbers in a case's sentence. They hold no user id and no whole address. */
export type CaseFacts =
  /** `evenClicks` of the case's clicks came `gapSeconds` after the one before, give or take `jitterSeconds` if times are fine enough to tell. */
  | { signal: 'timer'; evenClicks: number; gapSeconds: number; jitterSeconds: number | null }
  /** `usual` is the number of clicks on one ad in one day that the store's users do not pass 9 times in 10. */
  | { signal: 'under_cap'; ads: number; days: number; fewest: number; most: number; usual: number }
  | ({ signal: 'ring' } & RingFacts)
  | ({ signal: 'hijacked' } & RingFacts)
  /** `share` of the network's clicks went to these ads, and `usualShare` of all other clicks did. */
  | {
      signal: 'farm';
      users: number;
      ads: number;
      addresses: number;
      network: string;
      share: number;
      usualShare: number;
    }
  /**
   * `converted` of the group's `clicks` led to a conversion, and `usualRate` of those on the same ads and days did
   * elsewhere. An address is named by its network.
   */
  | {
      signal: 'few_conversions';
      by: 'address' | 'network' | 'slot' | 'channel';
      name: string;
      users: number;
      clicks: number;
      converted: number;
      usualRate: number;
    };

/** The clicks in question as columns of one length, in time order. All were counted when the scan read them. */
export interface CaseClicks {
  /** The clicks' numbers in the log. */
  entries: number[];
  /** Epoch milliseconds. */
  times: number[];
  /** Indexes into the case's `userIds`. */
  members: number[];
  /** Keys of the table `ads`. */
  ads: number[];
}

export interface FoundCase {
  /** The same signal, users and first ad give the same id. */
  id: string;
  signal: SignalName;
  /** Sorted. Each has at least one click in `clicks`. A user may be in several cases, but a click is in only one. */
  userIds: string[];
  facts: CaseFacts;
  /** For a ring, hijacked or not, only the clicks of its rounds. */
  clicks: CaseClicks;
}

export interface ScanResult {
  /** The case with the most clicks comes first. */
  cases: FoundCase[];
  /** The counted clicks that were read, and their users. */
  clicks: number;
  users: number;
  /** The days of the range that the log does not wholly cover, as `yyyy-MM-dd`. */
  incompleteDays: string[];
  /** The oldest days of a range with more clicks than one scan takes. They were not read, or only in part. */
  skippedDays: string[];
}
