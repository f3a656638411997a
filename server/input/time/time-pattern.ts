import { DateTime, type TokenParser } from 'luxon';
import type { WallClock } from './wall-clock';

const OPTIONS = { zone: 'utc', locale: 'en-US' };

/** Reads times by the pattern that the user gave. */
export class TimePattern {
  private readonly parser: TokenParser;
  private readonly hasOffset: boolean;
  private last = { text: '', time: NaN };

  constructor(readonly format: string) {
    this.parser = DateTime.buildFormatParser(format, OPTIONS);
    this.hasOffset = /z/i.test(format.replace(/'[^']*'/g, ''));
  }

  /** NaN for a text that does not fit. */
  read(text: string, clock: WallClock): number {
    // Luxon is slow, and neighbouring lines often have the same time.
    if (text !== this.last.text) {
      const written = this.hasOffset ? text.replace(/Z$/, this.format.endsWith('ZZZ') ? '+0000' : '+00:00') : text;
      this.last = { text, time: DateTime.fromFormatParser(written, this.parser, OPTIONS).toMillis() };
    }
    const { time } = this.last;
    return !(time > 0) ? NaN : this.hasOffset ? time : clock.instantOf(time);
  }
}
