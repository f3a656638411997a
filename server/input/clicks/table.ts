import { isRequestKey } from '@/server/input/access-log/log-record';
import { isJsonText } from '@/server/input/envelopes/json-text';
import type { JsonObject } from '@/server/input/json/parse-object';
import type { Field } from '@/server/input/options';
import { Problem } from '@/server/input/problem';
import type { LineResult } from '@/server/input/reading';
import { BAD_QUOTES, SEPARATORS, splitCells, withoutTrailingBlanks } from '@/server/input/text/cells';
import type { ClickBuilder } from './click-builder';
import { columnsOf, type RowColumns } from './named-columns';
import { joinNames, joinTimes } from './words';

/** Every time has a run of digits like this, and no name of a column is one. */
const LOOKS_LIKE_DATA = /^\[?\d{8}|^\[?\d+[-/.年]\w+[-/.月]\d/;

const MAX_COLUMNS = 2000;
/** A header with such a column may have its fields in JSON text. */
const JSON_COLUMN = /^(?:(?:event_?)?(?:properties|params|json|payload)|event_?data)$/i;
/** The lines that a W3C log has besides `#Fields`. IIS writes them again at each start. */
const W3C_DIRECTIVE = /^#(?:Software|Version|Date|Start-Date|End-Date|Remark):/;

/** The rows under one header. */
export class HeadedTable {
  readonly width: number;
  /** The ad is not a column, but may be in the query of a logged request. */
  readonly holdsRequests: boolean;
  private readonly lastUsed: number;
  /** The header lacks a field, and a row has had a cell of JSON that may hold it. */
  private holdsJson = false;
  private readonly mayNeedJson: boolean;

  constructor(
    readonly columns: RowColumns,
    public separator: string,
  ) {
    this.width = columns.names.length;
    this.mayNeedJson = columns.lacksField || columns.problem !== undefined;
    this.lastUsed = Math.max(...columns.needed);
    this.holdsRequests = !columns.isRecord && columns.names.some(isRequestKey);
  }

  /** Its rows are read as objects, and not by `columns`. */
  get readsRecords(): boolean {
    return this.holdsRequests || this.holdsJson;
  }

  /** Why no row can be read under this header, if so. */
  get problem(): Problem | undefined {
    return this.readsRecords ? undefined : this.columns.problem;
  }

  /** The table that `text` is the header of, if it names at least two fields. */
  static from(text: string, builder: ClickBuilder, declared?: string): HeadedTable | undefined {
    if (!/\p{L}/u.test(text)) return undefined;
    let best: HeadedTable | undefined;
    for (const separator of declared ? [declared] : SEPARATORS) {
      const names = text.includes(separator) && splitCells(text.replace(/^\s*#(?:\s*Fields:)? */i, ''), separator);
      if (!names || names.length > MAX_COLUMNS) continue;
      if (names.some((name) => LOOKS_LIKE_DATA.test(name))) return undefined;
      const header = withoutTrailingBlanks(names);
      const columns = columnsOf(builder, { names: header, ownCount: header.length }, builder.options.map);
      const table = new HeadedTable(columns, separator);
      const mayHoldJson = separator !== ' ' && header.length > 1 && header.some((name) => JSON_COLUMN.test(name));
      const fields = columns.coreFieldCount + Number(table.holdsRequests) + (mayHoldJson ? 2 : 0);
      // Prose has spaces and words such as "ad" and "time", so there most of the words must be names of fields.
      const enough = separator === ' ' && table.problem ? Math.max(2, names.length * 0.6) : 2;
      if (fields >= enough && columns.coreFieldCount > (best?.columns.coreFieldCount ?? -1)) best = table;
    }
    return best;
  }

  read(text: string, readObject: (row: JsonObject) => LineResult): LineResult | undefined {
    if (this.problem && !text.includes('{')) return this.problem;
    if (this.holdsRequests && W3C_DIRECTIVE.test(text)) return undefined;
    // CloudFront has spaces in its header and tabs in its rows.
    if (this.holdsRequests && this.separator === ' ' && text.split('\t').length === this.width) this.separator = '\t';
    const all = cellsOf(text, this.separator, this.width, this.columns.hasDateColumn);
    if (!all) return this.problem ?? BAD_QUOTES;
    const cells = withoutTrailingBlanks(all, this.width);
    if (!this.holdsJson && this.mayNeedJson) this.holdsJson = cells.some(isJsonText);
    if (this.problem) return this.problem;
    // With a cell too many or too few, the values may stand under the wrong names. Only unused last cells may be left off.
    const fits =
      cells.length === this.width ||
      (cells.length < this.width && cells.length > this.lastUsed && this.separator !== ' ');
    if (fits && !this.readsRecords) return this.columns.read(cells);
    if (fits) return readObject(Object.fromEntries(this.columns.names.map((name, index) => [name, cells[index]])));
    return new Problem('wrong_field_count', `The line has ${cells.length} fields and the header has ${this.width}.`);
  }
}

/** Lines whose columns the user has listed. Columns after the listed ones are ignored. */
export class ListedColumns {
  /** The separator of the last line that was read. */
  separator = '';
  readonly width: number;
  readonly columns: RowColumns;

  constructor(
    private readonly builder: ClickBuilder,
    fields: (Field | null)[],
  ) {
    this.width = fields.findLastIndex((field) => field !== null) + 1;
    const names = fields.map((field) => field ?? '');
    const unguessed = names.filter((name) => ['event', 'cost', 'itemValue', 'quantity', 'item'].includes(name));
    const map = unguessed.length > 0 ? Object.fromEntries(unguessed.map((name) => [name, name])) : undefined;
    this.columns = columnsOf(builder, { names, ownCount: names.length }, map);
  }

  read(text: string, declared?: string): LineResult {
    let problem: Problem | undefined;
    let most = 1;
    let tried: string | undefined;
    for (const separator of declared ? [declared] : SEPARATORS) {
      if (!text.includes(separator)) continue;
      const cells = cellsOf(text, separator, this.width);
      most = Math.max(most, cells?.length ?? 0);
      if (cells && cells.length < this.width) continue;
      // Values that hold the separator tried before were cut in the wrong places.
      if (cells && tried && this.columns.needed.some((index) => cells[index]!.includes(tried!))) continue;
      tried ??= separator;
      const click = cells ? this.columns.read(cells) : BAD_QUOTES;
      if (click instanceof Problem) {
        problem ??= click;
        // The time stood in its place, so this is the separator and the fault is the line's own.
        if (!['bad_time', 'bad_quotes'].includes(click.reason)) return click;
      } else {
        this.separator = separator;
        return click;
      }
    }
    const { columns } = this.builder.options.names;
    return (
      problem ?? new Problem('wrong_field_count', `The line has ${most} fields and ${columns} names ${this.width}.`)
    );
  }
}

function cellsOf(text: string, separator: string, width: number, datesApart: boolean = false): string[] | undefined {
  const cells = splitCells(text, separator);
  if (!cells || separator !== ' ') return cells;
  const timed = datesApart && cells.length <= width ? cells : joinTimes(cells);
  if (timed.length > width) return joinNames(timed);
  const strict = timed.length < width && text.includes('  ') && joinTimes(text.split(' '));
  return strict && strict.length === width ? strict : timed;
}
