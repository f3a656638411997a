import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Language } from '@/lib/i18n/language';

/** A share such as 0.12345, which a file shows as 12.35%. */
export class Percent {
  constructor(readonly share: number) {}

  /** In hundredths of a percent. Adding zero turns -0 into 0. */
  get rounded(): number {
    return Number(this.share.toFixed(4)) + 0;
  }

  toString(): string {
    return `${(this.rounded * 100).toFixed(2)}%`;
  }
}

/** Money as decimal text. A CSV has that text, and a workbook a number that shows as many decimals. */
export class Amount {
  constructor(readonly text: string) {}

  get numberFormat(): string {
    return `#,##0${/\.\d+/.exec(this.text)?.[0].replace(/\d/g, '0') ?? ''}`;
  }

  toString(): string {
    return this.text;
  }
}

export const amountCell = (text: string | null | undefined): Amount | null => (text ? new Amount(text) : null);

/** A string is always written as text and a number as a number, so keep ids as strings. */
export type TableCell = string | number | boolean | Percent | Amount | null | undefined;

export interface Column<Row> {
  /** The header, unless there is a title. Also the field to read, unless there is a `value`. */
  key: string;
  title?: Record<Language, string>;
  value?(row: Row, lang: Language): TableCell;
  /** The cell in a readable download, where the usual rewriting of times, rates and codes is not what it needs. */
  readable?(row: Row, lang: Language): TableCell;
}

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

export interface Table<Row> {
  columns: Column<Row>[];
  rows: Rows<Row>;
  lang: Language;
  /** Whether a workbook may give cells a number format, which makes it slower to write. */
  styled?: boolean;
}

/**
 * A column for each of `chinese`, in its order, headed in English by the field's name. `values` has those that are not
 * written as they stand.
 */
export function namedColumns<Row>(
  chinese: Record<string, string>,
  values: Record<string, Column<Row>['value']> = {},
): Column<Row>[] {
  return Object.entries(chinese).map(([key, zh]) => ({ key, title: { en: key, zh }, value: values[key] }));
}

export function headerOf<Row>({ columns, lang }: Omit<Table<Row>, 'rows'>): string[] {
  return columns.map(({ key, title }) => title?.[lang] ?? key);
}

export function cellsOf<Row>({ columns, lang }: Table<Row>, row: Row): TableCell[] {
  return columns.map((column) => cellOf(column, row, lang));
}

export function cellOf<Row>(column: Column<Row>, row: Row, lang: Language): TableCell {
  return column.value ? column.value(row, lang) : (row[column.key as keyof Row] as TableCell);
}

/** Groups rows, since handing a stream one row at a time is slow. */
export async function* inGroups<Row>(rows: Rows<Row>, size: number): AsyncGenerator<Row[]> {
  let group: Row[] = [];
  for await (const row of rows) {
    if (group.push(row) < size) continue;
    yield group;
    group = [];
    // Rows that are in memory and a quick client would otherwise leave no turn for the clicks that arrive.
    await nextTurn();
  }
  if (group.length > 0) yield group;
}
