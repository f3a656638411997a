import { tooBusy } from './limits';

/** One request's part of an allowance. */
export interface Share {
  /** Throws a 429 when the requests together would hold too much. */
  take(amount: number): void;
  release(): void;
}

/** Bounds what requests hold in memory together. They pay for what has arrived, so a slow one reserves nothing. */
export class Allowance {
  private used = 0;

  constructor(private readonly limit: number) {}

  share(): Share {
    let held = 0;
    const release = (): void => {
      this.used -= held;
      held = 0;
    };
    return {
      take: (amount) => {
        if (this.used + amount > this.limit) {
          // At once, so that the requests that remain can finish.
          release();
          throw tooBusy();
        }
        this.used += amount;
        held += amount;
      },
      release,
    };
  }
}
