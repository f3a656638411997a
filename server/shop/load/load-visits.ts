import { Calendar } from '@/lib/calendar';
import type { Engine } from '@/server/duckdb/engine';
import { AppError } from '@/server/errors';
import { TimeParser } from '@/server/input/time/time-parser';
import type { Job } from '@/server/shop/job';
import { BadRows } from './bad-rows';
import type { OpenedFile } from './opened-file';
import { plainRows, TEXT_COLUMNS } from './plain-rows';
import { readRow } from './read-row';
import { stageVisits } from './stage-visits';

const COLUMNS = `time BIGINT, ${TEXT_COLUMNS.map((column) => `${column} VARCHAR`)}`;

// Files are appended in order, so a line's row id is its position in the whole log.
export const VISIT_TABLES = `
  CREATE TABLE lines (file INT, ${COLUMNS}, odd VARCHAR);
  CREATE TABLE mended (position BIGINT, ${COLUMNS});
  CREATE VIEW all_visits AS
    SELECT rowid AS position, * EXCLUDE (file, odd) FROM lines WHERE time IS NOT NULL
    UNION ALL FROM mended`;

/** Makes the loader of a log's files, which is given each in turn. */
export function visitLoader(
  engine: Engine,
  { timeZone, timeFormat }: Job,
): (opened: OpenedFile, file: number) => Promise<void> {
  const calendar = new Calendar(timeZone);
  const times = new TimeParser(timeZone);
  return ({ source, layout }, file) => {
    const sampled = source.sample.map(({ text }) => readRow(text, 'actions', layout, times));
    const known = sampled.flatMap((row) => (row && 'time' in row ? [row.time!] : [])).sort((a, b) => a - b);
    const near = known[known.length >> 1] ?? Date.now();
    return stageVisits(engine, source, file, (lines) => plainRows(lines, layout, calendar, near, Boolean(timeFormat)));
  };
}

/** Reads the lines that were not plain. Dates such as 01/02/2024 follow the order that the log's other dates show. */
export async function mendVisits(
  engine: Engine,
  { timeZone, timeFormat, params }: Job,
  files: OpenedFile[],
): Promise<BadRows> {
  const times = new TimeParser(timeZone, { timeFormat, dateOrder: params.dateOrder });
  const badRows = await mend(engine, files, times);
  if (times.seen.either === 0) return badRows;
  if (!times.seenOrder) {
    const first = badRows.listed.find(({ reason }) => reason === 'ambiguous_date');
    const where = first ? `${first.file}, line ${first.line}: ${first.detail}` : 'Set --date-order to dmy or mdy.';
    throw new AppError('ambiguous_date', `The log does not show whether the day or the month comes first. ${where}`);
  }
  await engine.run('TRUNCATE mended');
  return mend(engine, files, new TimeParser(timeZone, { timeFormat, dateOrder: times.seenOrder }));
}

async function mend(engine: Engine, files: OpenedFile[], times: TimeParser): Promise<BadRows> {
  const badRows = new BadRows();
  const starts = await engine.rows<{ file: number; start: number }>(
    'SELECT file, min(rowid) AS start FROM lines GROUP BY file',
  );
  const startOf = new Map(starts.map(({ file, start }) => [file, start]));
  const odd = engine.stream<[number, number, string]>(
    'SELECT file, rowid::DOUBLE, odd FROM lines WHERE odd IS NOT NULL',
  );
  await engine.append('mended', async (append) => {
    for await (const lines of odd) {
      for (const [file, position, text] of lines) {
        const { source, layout } = files[file]!;
        const line = position - startOf.get(file)! + 1;
        const row = line < source.firstLine ? undefined : readRow(text, 'actions', layout, times);
        if (!row) continue;
        if ('fault' in row) badRows.add(source.name, { line, text }, row.fault);
        else append([position, row.time!, ...TEXT_COLUMNS.map((column) => row.fields[column] ?? null)]);
      }
    }
  });
  return badRows;
}
