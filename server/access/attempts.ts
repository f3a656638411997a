import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';

const WINDOW_SECONDS = 15 * 60;

const limiter = (points: number): RateLimiterMemory => new RateLimiterMemory({ points, duration: WINDOW_SECONDS });

/** Limits wrong passwords. The tightest limit is per address, so that one stranger cannot lock an account's owner out. */
export class Attempts {
  private readonly byAddress = limiter(30);
  private readonly byAddressAndName = limiter(5);
  private readonly byName = limiter(100);

  /**
   * Call before checking the password, so that attempts made at once all count. Resolves to the seconds to wait, or to
   * zero when the attempt may go ahead.
   */
  async begin(address: string, name: string): Promise<number> {
    try {
      await this.byAddress.consume(address);
      await this.byAddressAndName.consume(`${address} ${name}`);
      await this.byName.consume(name);
      return 0;
    } catch (refusal) {
      if (refusal instanceof RateLimiterRes) return Math.max(1, Math.ceil(refusal.msBeforeNext / 1000));
      throw refusal;
    }
  }

  /** Takes back an attempt that was no wrong guess. */
  async refund(address: string, name: string): Promise<void> {
    await this.byAddress.reward(address);
    await this.byAddressAndName.reward(`${address} ${name}`);
    await this.byName.reward(name);
  }
}
