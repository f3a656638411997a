import { Lane } from './lane';

const QUICK_MS = 100;
const MAX_PAUSE_MS = 10_000;
/** An expensive view waits this many times as long as it took. */
const PAUSE_FACTOR = 3;

/** A page that has nothing yet never queues behind a refresh, nor a cheap refresh behind an expensive one. */
export class Lanes {
  readonly first = new Lane(3, 0);
  readonly quick = new Lane(1, 0.25);
  readonly slow = new Lane(1, 1);
}

/** Decides, from what a view's loads have cost, when and in which lane its next one runs. */
export class Pacer {
  private costs: number[] = [];
  private lastEndedAt = -Infinity;

  constructor(
    private readonly lanes: Lanes,
    private readonly leastPauseMs: number,
  ) {}

  get lane(): Lane {
    if (this.costs.length === 0) return this.lanes.first;
    return this.cost > QUICK_MS ? this.lanes.slow : this.lanes.quick;
  }

  get waitMs(): number {
    if (this.costs.length === 0) return 0;
    const pause = this.cost > QUICK_MS ? Math.min(this.cost * PAUSE_FACTOR, MAX_PAUSE_MS) : 0;
    return Math.max(0, this.lastEndedAt + Math.max(pause, this.leastPauseMs) - performance.now());
  }

  record(costMs: number): void {
    this.costs = [...this.costs.slice(-4), costMs];
    this.lastEndedAt = performance.now();
  }

  /** The least of the last few, since a load that only waited behind a batch is not an expensive one. */
  private get cost(): number {
    return Math.min(...this.costs);
  }
}
