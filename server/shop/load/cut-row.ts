// The rules for one row of any shop file. DuckDB takes the rows that need none of them (plain-rows.ts).
import { joinTimes } from '@/server/input/clicks/words';
import { Problem } from '@/server/input/problem';
import { BAD_QUOTES, headerKey, isBlank, splitCells, withoutTrailingBlanks } from '@/server/input/text/cells';
import type { Layout } from './opened-file';
import { shortenJson } from './seller';

export const MAX_ROW_LENGTH = 16_000;
export const COMMON_NONE = ['null', '-1', '', '\\N', 'NULL'];
/** As Python, pandas, R, JavaScript and spreadsheets write a missing value. */
export const RARE_NONE = ['None', 'NaN', 'nan', '<NA>', 'NA', 'N/A', '#N/A', 'Null', 'nil', 'undefined'];
const NONE = [...COMMON_NONE, ...RARE_NONE];

const TOO_LONG = new Problem('line_too_long', `The row is longer than ${MAX_ROW_LENGTH} characters.`);
const BAD_BYTES = new Problem('bad_encoding', 'The row has bytes that do not fit its encoding. Save it as UTF-8.');
/** A JSON object or a printed array with no quotes around it, as a whole cell. */
const NESTED = /^(?:\{|\[|(?:WrappedArray|ArraySeq|List)\()/;
/** pandas writes a column of whole numbers as 16.0 as soon as one is missing. */
const WITH_POINT = /^(-?\d+)\.0$/;
const CLOSED = /[}\])]\s*$/;

/** A row's values by column. Null is none. */
export type Fields = Record<string, string | null>;

export function isBracketed(text: string): boolean {
  return text.startsWith('[') && text.endsWith(']');
}

export function cellsOf(text: string, separator: string): string[] | undefined {
  const trimmed = text.trim();
  const bare = isBracketed(trimmed) ? trimmed.slice(1, -1) : text;
  // The quotes inside bare JSON are not the table's.
  const cells = splitCells(bare.includes('{"') ? bare.replace(/(?<!")\{"(?!").*\}/s, shortenJson) : bare, separator);
  return cells && joinNested(separator === ' ' ? joinTimes(cells) : cells, separator);
}

function joinNested(cells: string[], separator: string): string[] {
  const joined: string[] = [];
  for (let at = 0; at < cells.length; at++) {
    const opens = NESTED.test(cells[at]!) && !/[}\])]/.test(cells[at]!);
    const end = Math.max(at, opens ? cells.findIndex((cell, index) => index > at && CLOSED.test(cell)) : at);
    const cell = end === at ? cells[at]! : cells.slice(at, end + 1).join(separator);
    joined.push(cell.replace(/^(?:WrappedArray|ArraySeq|List)\((.*)\)$/, '$1'));
    at = end;
  }
  return joined;
}

/** Undefined for what is no row: a blank line, or the header again. */
export function cutRow(text: string, layout: Layout): Fields | Problem | undefined {
  const { separator, width, indexes, header } = layout;
  if (text.length > MAX_ROW_LENGTH) return TOO_LONG;
  if (isBlank(text.replaceAll(separator, ''))) return undefined;
  if (header !== undefined && !/^\d/.test(text) && headerKey(text) === header) return undefined;
  if (text.includes('\uFFFD')) return BAD_BYTES;
  const all = cellsOf(text, separator) ?? unquotedCells(text, layout);
  if (!all) return BAD_QUOTES;
  // An empty last cell is a column with no value, unless rows usually end in a separator or nothing else fits.
  const mayFold = !layout.trailing && '_,'.includes(separator);
  const cells = (mayFold ? fitted(all, layout) : undefined) ?? fitted(withoutTrailingBlanks(all, width), layout);
  if (!cells) {
    const hint = all.length > width && separator === ',' ? ' Put quotes around a list, or split it by dashes.' : '';
    return new Problem('wrong_field_count', `The row has ${all.length} columns, and should have ${width}.${hint}`);
  }
  const fields: Fields = {};
  for (const column in indexes) {
    const written = cells[indexes[column]!]!;
    const cell = written.endsWith('.0') && /_ids?$/.test(column) ? written.replace(WITH_POINT, '$1') : written;
    fields[column] = NONE.includes(cell) ? null : cell;
  }
  return fields;
}

/** Hive quotes nothing, so a keyword may well start with a quote that never closes. In CSV that is damage. */
function unquotedCells(text: string, { separator, width }: Layout): string[] | undefined {
  const cells = text.split(separator).map((cell) => cell.trim());
  return cells.length === width && !',;'.includes(separator) ? cells : undefined;
}

/** Surplus cells are given to the free text, where nothing suggests that they came from another column. */
function fitted(cells: string[], { width, freeText, separator, indexes }: Layout): string[] | undefined {
  if (cells.length === width) return cells;
  if (cells.length < width || freeText === undefined) return undefined;
  const pieces = cells.slice(freeText, freeText + cells.length - width + 1);
  if (pieces[0] === '' || pieces.some((piece) => piece && NONE.includes(piece))) return undefined;
  const folded = cells.toSpliced(freeText, pieces.length, pieces.join(separator));
  // Commas may as well have come from a list, so with those only a row that has no list will do.
  const hasList = Object.entries(indexes).some(([key, at]) => key.endsWith('_ids') && !NONE.includes(folded[at!]!));
  return separator === ',' && hasList ? undefined : folded;
}
