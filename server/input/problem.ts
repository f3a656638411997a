import type { Sentence } from '@/lib/i18n/define-messages';
import { rejectionMessages } from '@/lib/messages/rejections';
import type { RejectionReason } from '@/lib/rejection-reasons';

/** Why a value or a line cannot be read. Returned rather than thrown: bad lines are ordinary, and may be millions. */
export class Problem {
  readonly detail: string;
  readonly #zh: string | undefined;

  /** Give a sentence when the Chinese must name a column or an option. Otherwise the reason's general one is used. */
  constructor(
    readonly reason: RejectionReason,
    text: string | Sentence,
  ) {
    this.detail = typeof text === 'string' ? text : text.en;
    this.#zh = typeof text === 'string' ? undefined : text.zh;
  }

  get sentence(): Sentence {
    return { en: this.detail, zh: this.#zh ?? rejectionMessages.zh.fixes[this.reason]! };
  }
}

/** Among clicks, the problem of a line that the condition for conversions names. */
export class ConversionProblem extends Problem {}

/** A value as a message shows it: short, in quotes, and with nothing that a terminal would obey. */
export function quote(value: string, length: number = 40): string {
  const shown = value.length > length ? `${value.slice(0, length)}…` : value;
  return `"${shown.replace(/[\p{Cc}\p{Cs}]/gu, (character) => ('\t\n\x01'.includes(character) ? ' ' : '\uFFFD'))}"`;
}

/** For a name inside an option that a message suggests. */
export function quoteBare(name: string): string {
  return quote(name).slice(1, -1);
}

export function spreadsheetDamage(what: string, value: string): Problem {
  return new Problem(
    'spreadsheet_damage',
    `The ${what} ${quote(value)} was rounded by a spreadsheet and its digits are lost. Export the original again with that column formatted as text.`,
  );
}
