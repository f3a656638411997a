import type { Sentence } from '@/lib/i18n/define-messages';
import type { InputWarning, WarningCode } from '@/lib/input-warnings';

/** Collects a reader's warnings, one for each code, so that a million doubtful lines cost no more memory than one. */
export class Warnings {
  private readonly found = new Map<WarningCode, InputWarning>();

  /** The message is made only for the first line. */
  add(code: WarningCode, message: () => Sentence, lines: number = 1): void {
    const known = this.found.get(code);
    if (known) return void (known.lines += lines);
    const { en, zh } = message();
    this.found.set(code, { code, message: en, messageZh: zh, lines });
  }

  /** For a doubt that a later line has settled. */
  withdraw(code: WarningCode): void {
    this.found.delete(code);
  }

  list(): InputWarning[] {
    return [...this.found.values()];
  }

  sentences(wanted: (warning: InputWarning) => boolean = () => true): Sentence[] {
    return this.list()
      .filter(wanted)
      .map(({ message, messageZh }) => ({ en: message, zh: messageZh }));
  }

  /** The warnings since the last call. */
  take(): InputWarning[] {
    const warnings = this.list();
    this.found.clear();
    return warnings;
  }
}
