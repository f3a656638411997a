import { parseLogLine } from '@/server/input/access-log/log-line';
import { requestContents } from '@/server/input/access-log/request';
import { isClosingMessage, possibleValues, withoutConsoleLabels } from '@/server/input/envelopes/console-consumer';
import {
  afterContainerPrefix,
  afterLoggerPrefix,
  afterLogstashPrefix,
  mayHideLogstashPrefix,
  type PrefixedLine,
} from '@/server/input/envelopes/prefixed-line';
import { MAX_LINE_LENGTH, MAX_TITLE_LINES } from '@/server/input/limits';
import { Problem } from '@/server/input/problem';
import { type LineResult, type Reading, SKIPPED } from '@/server/input/reading';
import { declaredSeparator, isBlank, SEPARATORS, TOO_LONG } from '@/server/input/text/cells';
import { type Line, LineSplitter } from '@/server/input/text/lines';
import { RowJoiner, type RowShape } from '@/server/input/text/row-joiner';
import { ClickBuilder, type ReaderOptions } from './click-builder';
import { PlainLayouts } from './plain-layouts';
import { RecordReader, type Wrapping } from './record-reader';
import { HeadedTable, ListedColumns } from './table';

/** Called for each reading of each row. `last` is the line that the row ends on, which a quoted line end puts after its first. */
export type OnRow = (reading: Reading, row: Line, last: number) => void;

const JSON_START = /^\s*\{/;
const MAY_HAVE_KEY = /^(?:unknown_layout|wrong_field_count|bad_time|bad_json|bad_quotes|bad_id)$/;
/** A header fails in one of these ways when it is read as a click. */
const MAY_BE_HEADER = /^(?:unknown_layout|wrong_field_count|missing_column|missing_field|ambiguous_column|bad_time)$/;

/** Reads the lines of one text in order, and remembers its latest header. */
export class LineReader {
  readonly builder: ClickBuilder;
  readonly plain: PlainLayouts;
  readonly records: RecordReader;
  readonly listed: ListedColumns | undefined;
  table: HeadedTable | undefined;
  private declared: string | undefined;
  private started = false;
  private readonly joiner = new RowJoiner();
  /** Looks ahead for a header without touching this reader's state or counts. */
  private probe: LineReader | undefined;

  constructor(options: ReaderOptions) {
    this.builder = new ClickBuilder(options);
    this.plain = new PlainLayouts(this.builder);
    this.records = new RecordReader(this.builder, (text, wrapping) => this.readWrapped(text, wrapping));
    this.listed = options.columns && new ListedColumns(this.builder, options.columns);
  }

  /** Why no line under the present header can be read, if so. */
  get refusal(): Problem | undefined {
    return this.listed ? this.listed.columns.problem : (this.table?.problem ?? this.table?.columns.lateProblem);
  }

  /** Forgets the header, for the next text. A text of one line has nothing that it could be the title of. */
  reset(oneLine: boolean = false): void {
    this.table = this.declared = undefined;
    this.started = oneLine;
  }

  /** Undefined for a line that is not received: a blank one or a header. */
  readLine(written: string, wrapping?: Wrapping): LineResult | undefined {
    const fast = this.table || this.declared ? undefined : this.plain.readFast(written);
    if (fast) return fast;
    if (written.length > MAX_LINE_LENGTH) return TOO_LONG;
    // Files that were joined with cat have a byte-order mark in the middle.
    const text = written.charCodeAt(0) === 0xfeff ? written.slice(1) : written;
    const labelled = withoutConsoleLabels(text);
    if (labelled) {
      const content = { line: labelled.rest, addedTime: labelled.timestamp };
      return this.records.readContents('console consumer', [content], {}, wrapping);
    }
    const contained = afterContainerPrefix(text);
    if (contained) return this.readPrefixed('container log', contained, wrapping);
    const prefixed = this.table || (this.listed && text.endsWith('}')) ? undefined : afterLoggerPrefix(text);
    if (prefixed) return this.readPrefixed('logger', prefixed, wrapping);
    const result = this.readWholeOrShipped(text, wrapping);
    if (!(result instanceof Problem)) return result;
    const keyed = this.table ? undefined : this.readAfterKey(text, result, wrapping);
    if (keyed || !MAY_BE_HEADER.test(result.reason) || JSON_START.test(text)) return keyed ?? result;
    if (isBlank(text) || isClosingMessage(text)) return undefined;
    const declared = declaredSeparator(text);
    if (declared) return void (this.declared = declared);
    const table = HeadedTable.from(text, this.builder, this.declared);
    if (!table) return result;
    // Among clicks, a line with a few such words is only a bad line, unless its rows would pass under the last header.
    if (table.problem && this.started && !this.listed && table.width !== this.table?.width) return result;
    this.table = table;
    return undefined;
  }

  private readPrefixed(name: string, content: PrefixedLine, wrapping?: Wrapping): LineResult {
    const result = this.records.readContents(name, [content], {}, wrapping);
    const { level = '' } = content.outer;
    const { options, eventHistory } = this.builder;
    // A program that failed to handle a click often prints it a second time.
    const isError = /^[WEF]/.test(level) && !options.clickWhen && !options.map?.event;
    if (isError && [result].flat().some((reading) => typeof reading === 'object' && 'user' in reading))
      eventHistory.warnOfUnknown('level', level);
    return result;
  }

  private readWholeOrShipped(text: string, wrapping?: Wrapping): LineResult | undefined {
    if (this.table) return this.readValue(text, wrapping);
    const likelier = (mayHideLogstashPrefix(text) && afterLogstashPrefix(text)) || text;
    const first = this.readValue(likelier, wrapping);
    const other = first instanceof Problem && (likelier === text ? afterLogstashPrefix(text) : text);
    const second = other ? this.readValue(other, wrapping) : first;
    return second instanceof Problem ? first : second;
  }

  private readValue(text: string, wrapping?: Wrapping): LineResult | undefined {
    const { listed, table, records } = this;
    const isJson = text.includes('{') && (JSON_START.test(text) || (wrapping && /^\s*\[\s*\{/.test(text)));
    if (isJson && (!(table ?? listed) || /^[\s[]*\{\s*"/.test(text))) return records.readJson(text.trim(), wrapping);
    if (listed) return listed.read(text, this.declared);
    if (table) return table.read(text, (row) => records.readObject(row, wrapping));
    // The console consumer prints this for the empty record that follows a database's delete.
    if (text === 'null') return SKIPPED;
    const request = text.includes('/') ? parseLogLine(text) : undefined;
    if (request) return records.readContents('access log', requestContents(request), {}, wrapping);
    return this.plain.read(text, this.declared);
  }

  /** The console consumer prints a record's key before its value, with no label. */
  private readAfterKey(text: string, problem: Problem, wrapping?: Wrapping): LineResult | undefined {
    if (!text.includes('\t') || !MAY_HAVE_KEY.test(problem.reason)) return undefined;
    for (const value of possibleValues(text)) {
      // With no label, a line of tab-separated values that has a column too many must not pass for a key and a value.
      if (!wrapping && value.includes('\t')) continue;
      const result = this.readValue(value, wrapping);
      if (!(result instanceof Problem) || JSON_START.test(value)) return result;
    }
    return undefined;
  }

  /** Reads the text inside an envelope, which may have several lines. */
  private readWrapped(text: string, wrapping: Wrapping): LineResult | undefined {
    if (!/[\r\n]/.test(text) || /^\s*[{[]\s*[\r\n]/.test(text)) return this.readLine(text, wrapping);
    const splitter = new LineSplitter();
    return [...splitter.push(text), ...splitter.end()].flatMap((line) => this.readLine(line.text, wrapping) ?? []);
  }

  /** Reads the next lines. Until the text has `ended`, a row whose quotes are still open waits for more. */
  readLines(next: Line[], unit: 'line' | 'item', ended: boolean, onRow: OnRow): void {
    const emit = (result: LineResult, row: Line, last: number): void => {
      if (!Array.isArray(result)) onRow(result, row, last);
      else for (const reading of result) onRow(reading, row, last);
    };
    if (unit === 'item') {
      for (const item of next) {
        emit(
          item.text.length > MAX_LINE_LENGTH ? TOO_LONG : this.records.readJson(item.text.trim()),
          item,
          item.number,
        );
      }
      return;
    }
    const lines = this.started || this.table ? next : next.slice(this.skipTitles(next));
    this.joiner.each(
      lines,
      ended,
      (text) => this.table ?? this.shapeAround(text),
      (row, last) => {
        const result = this.readLine(row.text);
        if (!result) return;
        this.started = true;
        emit(result, row, last);
      },
    );
  }

  /** With no header, the separator is what stands before the open quote. */
  private shapeAround(text: string): RowShape | undefined {
    const separator = SEPARATORS.find((separator) => text.includes(`${separator}"`));
    if (!separator || JSON_START.test(text)) return undefined;
    return this.listed ? { separator, width: this.listed.width, open: true } : { separator, width: 5 };
  }

  /**
   * The index of the first line that is not a title. All above a header is title. With no header, a first line that
   * cannot be read may be a damaged click, so it is a title only when it is set like one.
   */
  private skipTitles(lines: Line[]): number {
    const probe = (this.probe ??= new LineReader({ ...this.builder.options, userZero: undefined }));
    probe.reset();
    let titles = 0;
    let header: number | undefined;
    for (const [at, { text, number }] of lines.slice(0, MAX_TITLE_LINES).entries()) {
      const before = probe.table;
      const result = probe.readLine(text);
      if (probe.table !== before) header = at;
      if (probe.table && !probe.table.problem) break;
      if (result && (!(result instanceof Problem) || !MAY_BE_HEADER.test(result.reason))) {
        header = undefined;
        break;
      }
      const next = lines[at + 1];
      const setApart = next !== undefined && (next.number > number + 1 || isBlank(next.text));
      const isTitle = /^\uFEFF?#|^[^,;\t]+[,;\t]{2,}$/.test(text) || (setApart && !/\d{9}/.test(text));
      // Listed columns replace a header in any language, which shows by having no digit.
      const isHeader = this.listed && result instanceof Problem && result.reason === 'bad_time' && !/\d/.test(text);
      if (isTitle || (isHeader && next) || (!result && titles === at && header !== at)) titles = at + 1;
      if (declaredSeparator(text)) this.declared = probe.declared;
    }
    return header ?? titles;
  }
}
