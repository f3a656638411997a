// The warnings of a batch: what its readers doubted, and what the pipeline noted.
import { crc32 } from '@node-rs/crc32';
import type { Sentence } from '@/lib/i18n/define-messages';
import type { InputWarning } from '@/lib/input-warnings';
import type { Logger } from '@/server/logger';
import { type NewWarning, NOTE_CODE } from '@/server/store/kafka/warnings';

/** Keeps one warning for each topic and code. */
export class BatchWarnings {
  private readonly found = new Map<string, NewWarning>();

  add(topic: string, warnings: InputWarning[]): void {
    for (const { code, message, lines } of warnings) {
      const known = this.found.get(`${topic} ${code}`);
      if (known) known.lines += lines;
      else this.found.set(`${topic} ${code}`, { topic, name: code, message, lines });
    }
  }

  /** `notes` are the pipeline's. They are about the whole store, so they have no topic. */
  list(notes: Sentence[] = []): NewWarning[] {
    const noted = notes.map(({ en: message }) => ({
      topic: '',
      name: `${NOTE_CODE}:${crc32(message)}`,
      message,
      lines: 0,
    }));
    return [...this.found.values(), ...noted];
  }
}

/** Writes each warning to the log once. */
export class WarningLog {
  private readonly logged = new Set<string>();

  constructor(private readonly log: Pick<Logger, 'warn'>) {}

  readonly write = (warnings: NewWarning[]): void => {
    for (const { topic, name, message } of warnings) {
      if (this.logged.has(`${topic} ${name}`)) continue;
      this.logged.add(`${topic} ${name}`);
      this.log.warn(topic ? { topic, code: name } : {}, message);
    }
  };
}
