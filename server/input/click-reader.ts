import type { InputWarning } from '@/lib/input-warnings';
import type { ReaderOptions } from './clicks/click-builder';
import { LineReader } from './clicks/line-reader';
import { addReading, type AnyReadings, type Reading, type Readings, rejectionOf } from './reading';
import { decodeText } from './text/encoding';
import { splitterFor } from './text/json-items';

export type { ReaderOptions, Readings };

/** Reads Kafka messages: whole texts, each on its own and with no first pass. It never throws. */
export class ClickReader {
  private readonly lines: LineReader;

  constructor(options: ReaderOptions) {
    this.lines = new LineReader(options);
  }

  /** False when an option changes what the plain five-column line means, so that its fast path must not be used. */
  get readsPlainLayouts(): boolean {
    return this.lines.plain.hasFastPath;
  }

  get holds(): ReaderOptions['holds'] {
    return this.lines.builder.options.holds;
  }

  /** The doubts and notices since the last call, one for each code. */
  takeWarnings(): InputWarning[] {
    return this.lines.builder.warnings.take();
  }

  /** A rejection's position is `offset 12`, `offset 12, line 3` or, with no offset, `line 3`. */
  read(bytes: Buffer | null, into: AnyReadings, source: string, offset?: number | string): void {
    if (!bytes) return;
    const text = decodeText(bytes);
    const line = text.endsWith('\n') ? text.slice(0, -1) : text;
    const oneLine = !line.includes('\n') && !line.includes('\r') && !(line.includes('[') && /^\s*\[/.test(line));
    this.lines.reset(oneLine);
    if (oneLine) {
      const result = this.lines.readLine(line) ?? [];
      const readings: Reading[] = Array.isArray(result) ? result : [result];
      for (const reading of readings) {
        const problem = addReading(into, reading);
        if (!problem) continue;
        const position = offset === undefined ? 'line 1' : `offset ${offset}`;
        into.rejections.push(rejectionOf(problem, line, source, position, this.holds));
      }
      return;
    }
    const splitter = splitterFor(text);
    const lines = splitter.push(text).concat(splitter.end());
    this.lines.readLines(lines, splitter.unit, true, (reading, row) => {
      const problem = addReading(into, reading);
      if (!problem) return;
      const within = `${splitter.unit} ${row.number}`;
      const position =
        offset === undefined ? within : lines.length > 1 ? `offset ${offset}, ${within}` : `offset ${offset}`;
      into.rejections.push(rejectionOf(problem, row.text, source, position, this.holds));
    });
  }
}
