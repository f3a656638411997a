// The rows that DuckDB splits and types by itself, which is nearly all of them. A row is plain only where read-row.ts
// is sure to make the same of it; any other keeps its text in the column `odd`, and is read by that file's rules.
import type { Calendar } from '@/lib/calendar';
import { DAY_MS } from '@/lib/days';
import { literal } from '@/server/duckdb/literals';
import { COMMON_NONE, MAX_ROW_LENGTH, RARE_NONE } from './cut-row';
import type { Layout } from './opened-file';
import { SCHEMAS } from './schemas';

/** The columns that are kept as text, in the order of the tables. */
export const TEXT_COLUMNS = Object.keys(SCHEMAS.actions.columns).filter(
  (key) => !['date', 'action_time'].includes(key),
);

const TIME_FORMATS = ['%Y-%m-%d %H:%M:%S', '%Y-%m-%d %H:%M:%S.%f', '%Y-%m-%dT%H:%M:%S', '%Y/%m/%d %H:%M:%S'];
/** All that JavaScript trims. */
const SPACES = [...'\t\n\v\f\r \u00a0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff', '\u2000-\u200a'];
const DAYS_AROUND = 800;

/** Comparisons that can stop at the first match: with IN, a row takes a third longer. */
function isNone(column: string, { rareNone }: Layout): string {
  return [...COMMON_NONE, ...rareNone].map((mark) => `${column} = ${literal(mark)}`).join(' OR ');
}

/** Matches a line with quotes, brackets, damage, a padded cell, a number such as 16.0 or an unexpected word for none. */
function oddPattern({ separator, rareNone }: Layout): string {
  const space = `[${SPACES.filter((character) => character !== separator).join('')}]`;
  const edge = `\\x{${separator.codePointAt(0)!.toString(16)}}`;
  const odd = ['-?[0-9]+\\.0', ...RARE_NONE.filter((mark) => !rareNone.includes(mark))].join('|');
  return `["\\[{(\uFFFD]|E\\+|(^|${edge})(${space}|(${odd})(${edge}|$))|${space}(${edge}|$)`;
}

/**
 * The instant of the timestamp `wall`, for the stretches around `near` in which the zone's offset stays the same.
 * Null on the days on which clocks change. DuckDB's own zones would take longer than all the rest of a row.
 */
function instantOfWall(calendar: Calendar, near: number): string {
  const offsetOn = (day: number): number => Math.round(calendar.wallTime(day * DAY_MS) - day * DAY_MS);
  const today = Math.floor(near / DAY_MS);
  const cases: string[] = [];
  // The time parser takes dates before 1971 for placeholders.
  let first = Math.max(365, today - DAYS_AROUND);
  for (let day = first + 1; day <= today + DAYS_AROUND; day++) {
    if (offsetOn(day) === offsetOn(first) && day < today + DAYS_AROUND) continue;
    cases.push(`WHEN wall BETWEEN ${(first + 1) * DAY_MS} AND ${(day - 2) * DAY_MS} THEN wall - (${offsetOn(first)})`);
    first = day;
  }
  return cases.join(' ');
}

/** A query that gives one row for each row of `lines`: `time`, the text columns and `odd`. With a pattern, all are odd. */
export function plainRows(
  lines: string,
  layout: Layout,
  calendar: Calendar,
  near: number,
  hasPattern: boolean,
): string {
  const { separator, width, indexes, bracketed } = layout;
  const cell = (column: string): string => (column in indexes ? `cells[${indexes[column]! + 1}]` : "''");
  const bare = bracketed ? "CASE WHEN prefix(text, '[') AND suffix(text, ']') THEN text[2:-2] ELSE text END" : 'text';
  return `
    WITH split AS (
      SELECT text, bare, string_split(bare, ${literal(separator)}) AS cells FROM (SELECT text, ${bare} AS bare FROM (${lines}))
    ),
    named AS (
      SELECT text, ${cell('action_time')} AS written, ${TEXT_COLUMNS.map((column) => `${cell(column)} AS ${column}`)},
        len(cells) = ${width} AND strlen(text) <= ${MAX_ROW_LENGTH}
          AND NOT regexp_matches(bare, ${literal(oddPattern(layout))}) AS tidy
      FROM split
    ),
    clocked AS (
      SELECT *, epoch_us(coalesce(${TIME_FORMATS.map((format) => `try_strptime(written, '${format}')`)})) // 1000 AS wall FROM named
    ),
    timed AS (
      SELECT *, CASE
        WHEN ${hasPattern} OR NOT tidy OR ${isNone('session_id', layout)} THEN NULL
        ${instantOfWall(calendar, near)}
        WHEN regexp_full_match(written, '1[0-9]{12}') THEN written::BIGINT
        WHEN regexp_full_match(written, '1[0-8][0-9]{8}') THEN written::BIGINT * 1000
      END AS time
      FROM clocked
    )
    SELECT time, ${TEXT_COLUMNS.map((column) => `CASE WHEN ${isNone(column, layout)} THEN NULL ELSE ${column} END`)},
      CASE WHEN time IS NULL THEN text END AS odd
    FROM timed`;
}
