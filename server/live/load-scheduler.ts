import PQueue from 'p-queue';
import { OwnQueues, TimeShare } from '@/server/jobs/time-share';

const QUICK_MS = 100;

/** How long a view waits after a slow load of its own. */
const SLOW_VIEW = new TimeShare(0.25, { maxRestMs: 10_000 });

/** Runs a load when its turn comes. The load must not reject. */
type LoadQueue = (load: () => Promise<void>, advertiser?: string | null) => void;

/** Loads take only a share of the time, so that the pipeline gets the database too. */
function loadQueue(concurrency: number, share: number): LoadQueue {
  const [queue, timeShare] = [new PQueue({ concurrency }), new TimeShare(share, { maxRestMs: 1000 })];
  return oneForEachAdvertiser((load) => queue.add(() => timeShare.run(load)));
}

/** An advertiser has one load at a time in the queue, so others wait for no more, however many views it opens. */
function oneForEachAdvertiser(enqueue: (load: () => Promise<void>) => Promise<void>): LoadQueue {
  const own = new OwnQueues(1);
  return (load, advertiser = null) =>
    void (advertiser === null ? enqueue(load) : own.of(advertiser).add(() => enqueue(load)));
}

/** Separate queues keep a first load from waiting behind a refresh, and a quick refresh behind a slow one. */
export class LoadQueues {
  readonly first = loadQueue(3, 1);
  readonly quick = loadQueue(1, 0.8);
  readonly slow = loadQueue(1, 0.5);
  /** The click log has turns of its own. */
  readonly withLog = oneForEachAdvertiser((load) => load());
}

/** Decides when a view is next loaded, and in which queue, from how long its recent loads took. */
export class LoadScheduler {
  private durations: number[] = [];
  private lastEndedAt = -Infinity;

  constructor(
    private readonly queues: LoadQueues,
    private readonly minPauseMs: number,
    private readonly slowShare: TimeShare = SLOW_VIEW,
  ) {}

  get queue(): LoadQueue {
    if (this.durations.length === 0) return this.queues.first;
    return this.typicalMs > QUICK_MS ? this.queues.slow : this.queues.quick;
  }

  get waitMs(): number {
    if (this.durations.length === 0) return 0;
    const pause = this.typicalMs > QUICK_MS ? this.slowShare.restAfter(this.typicalMs) : 0;
    return Math.max(0, this.lastEndedAt + Math.max(pause, this.minPauseMs) - performance.now());
  }

  record(durationMs: number): void {
    this.durations = [...this.durations.slice(-4), durationMs];
    this.lastEndedAt = performance.now();
  }

  /** The shortest recent load. A longer one may only have waited for a batch. */
  private get typicalMs(): number {
    return Math.min(...this.durations);
  }
}
