import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Click } from '@/lib/click';
import type { InputWarning } from '@/lib/input-warnings';
import type { ReaderOptions, Readings } from '@/server/input/click-reader';
import { LineReader } from '@/server/input/clicks/line-reader';
import { readsConversions } from '@/server/input/options';
import { addReading, rejectionOf } from '@/server/input/reading';
import { splitterFor } from '@/server/input/text/json-items';
import { ImpressionCounts } from '@/server/pipeline/impression-counts';
import { MAX_BODY_LINES, tooLarge } from './limits';
import type { Reservation } from './memory-budget';

/** Characters read between two turns of the event loop: some milliseconds of work. */
const PIECE_LENGTH = 64 * 1024;

export interface ReadBody {
  readings: Readings<Click[], ImpressionCounts>;
  warnings: InputWarning[];
}

/** Reads a body as one Kafka message would be read, but in pieces, so that a large one holds nothing else up. */
export async function readText(text: string, options: ReaderOptions, lines: Reservation): Promise<ReadBody> {
  const readings: ReadBody['readings'] = {
    clicks: [],
    rejections: [],
    impressions: new ImpressionCounts(),
    skipped: 0,
    conversions: readsConversions(options) ? [] : undefined,
  };
  const held = (): number =>
    readings.clicks.length +
    readings.rejections.length +
    readings.impressions.size +
    (readings.conversions?.length ?? 0);
  const reader = new LineReader(options);
  const splitter = splitterFor(text);
  for (let start = 0, ended = false; !ended; start += PIECE_LENGTH) {
    if (start > 0) await nextTurn();
    ended = start + PIECE_LENGTH >= text.length;
    const before = held();
    const rows = splitter.push(text.slice(start, start + PIECE_LENGTH));
    reader.readLines(ended ? rows.concat(splitter.end()) : rows, splitter.unit, ended, (reading, row) => {
      const problem = addReading(readings, reading);
      if (!problem) return;
      readings.rejections.push(rejectionOf(problem, row.text, 'http', `${splitter.unit} ${row.number}`, options.holds));
    });
    if (held() > MAX_BODY_LINES) throw tooLarge('lines');
    lines.take(held() - before);
  }
  const { revisedOptions, warnings } = reader.builder;
  if (!revisedOptions) return { readings, warnings: warnings.list() };
  lines.release();
  return readText(text, revisedOptions, lines);
}
