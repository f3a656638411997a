import type { Language } from '@/lib/i18n/language';

/** A string is always written as text and a number as a number, so keep ids as strings. */
export type TableCell = string | number | boolean | null | undefined;

export interface Column<Row> {
  /** The header, unless there is a title. Also the field to read, unless there is a `value`. */
  key: string;
  title?: Record<Language, string>;
  value?(row: Row, lang: Language): TableCell;
}

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

export interface Table<Row> {
  columns: Column<Row>[];
  rows: Rows<Row>;
  lang: Language;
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
