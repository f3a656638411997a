import type { Lang } from './params';

/** A string is always written as text and a number as a number, so keep ids as strings. */
export type TableCell = string | number | boolean | null | undefined;

export interface Column<Row> {
  /** The header, unless there is a title. Also the field to read, unless there is a `value`. */
  key: string;
  title?: Record<Lang, string>;
  value?(row: Row, lang: Lang): TableCell;
}

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

export interface Table<Row> {
  columns: Column<Row>[];
  rows: Rows<Row>;
  lang: Lang;
}

export function headerOf<Row>({ columns, lang }: Table<Row>): string[] {
  return columns.map(({ key, title }) => title?.[lang] ?? key);
}

export function cellsOf<Row>({ columns, lang }: Table<Row>, row: Row): TableCell[] {
  return columns.map((column) =>
    column.value ? column.value(row, lang) : (row[column.key as keyof Row] as TableCell),
  );
}

/** Groups rows, since handing a stream one row at a time is slow. */
export async function* inGroups<Row>(rows: Rows<Row>, size: number): AsyncGenerator<Row[]> {
  let group: Row[] = [];
  for await (const row of rows) {
    if (group.push(row) < size) continue;
    yield group;
    group = [];
  }
  if (group.length > 0) yield group;
}
