import { type CsvError, type CsvErrorCode, type Options, parse } from 'csv-parse/sync';
import { MAX_LINE_LENGTH } from '@/server/input/limits';
import { Problem } from '@/server/input/problem';

/** Those that are least likely to be part of a value come first. */
export const SEPARATORS = ['\x01', '\t', ',', ';', '|', ' '];

export const BAD_QUOTES = new Problem(
  'bad_quotes',
  'A quoted field is not closed, or has text after its closing quote.',
);
export const TOO_LONG = new Problem('line_too_long', `The line is longer than ${MAX_LINE_LENGTH} characters.`);

/** Nothing but separators and spaces, or the end-of-file mark of DOS. */
export function isBlank(text: string): boolean {
  // eslint-disable-next-line no-control-regex
  return !/[^\s,;|"\x01\x1a]/.test(text);
}

/** The separator that a line such as Excel's `sep=;` declares. */
export function declaredSeparator(text: string): string | undefined {
  return /^\uFEFF?"?sep=(.)"?[,;\s]*$/i.exec(text)?.[1];
}

/** The trimmed cells of a line, or undefined when its quotes do not close. A run of spaces is one separator. */
export function splitCells(text: string, separator: string): string[] | undefined {
  const cells = separator === ' ' ? text.trim().split(/\s+/) : text.split(separator);
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index]!.trim();
    const quoted = cell[0] === '"';
    if (quoted && cell.indexOf('"', 1) !== cell.length - 1) return splitQuoted(text, separator);
    cells[index] = quoted ? cell.slice(1, -1).trim() : unwrapped(cell);
  }
  return cells;
}

/** Only for a line with a separator or a quote inside quotes: starting the parser costs more than a plain line does. */
function splitQuoted(text: string, separator: string): string[] | undefined {
  let cells = parseRow(text, separator, {});
  // A quote inside a bare value, as in 5" screen, is only a character.
  if (cells === 'INVALID_OPENING_QUOTE') cells = parseRow(text, separator, { relax_quotes: true });
  if (typeof cells === 'string' && text.includes('\\"')) cells = parseRow(text, separator, { escape: '\\' });
  // Hive quotes nothing, and neither do most writers of tabs, so there a value may simply begin with a quote.
  const unquoted = separator === '\x01' || (separator === '\t' && cells === 'CSV_INVALID_CLOSING_QUOTE');
  if (typeof cells === 'string' && unquoted && !text.includes('\n')) cells = text.split(separator);
  return typeof cells === 'string' ? undefined : cells.map((cell) => unwrapped(cell.trim()));
}

function parseRow(text: string, delimiter: string, options: Options): string[] | CsvErrorCode {
  const spaced = delimiter === ' ';
  try {
    // The text is one row, so the record delimiter is something that it cannot hold.
    const fixed = { delimiter, trim: !spaced && delimiter !== '\t', record_delimiter: '\r' };
    return parse(spaced ? squeezed(text) : text, { ...options, ...fixed })[0] ?? [];
  } catch (error) {
    return (error as CsvError).code;
  }
}

function squeezed(text: string): string {
  return text.trim().replace(/("[^"]*")|\s+/g, (_, quoted?: string) => quoted ?? ' ');
}

/** `="007"` is how exports keep a spreadsheet from turning an id into a number. */
function unwrapped(cell: string): string {
  return cell[0] === '=' ? cell.replace(/^="([^"]*)"$/, '$1') : cell;
}

export function withoutTrailingBlanks(cells: string[], keep: number = 0): string[] {
  let length = cells.length;
  while (length > keep && cells[length - 1] === '') length--;
  return length === cells.length ? cells : cells.slice(0, length);
}

/** What spellings of one header share: `User ID`, `user_id` and `ＵＳＥＲ-ID`. */
export function headerKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
