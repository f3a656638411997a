import type { FileKind } from '@/lib/shop/kinds';
import { AppError, Refusal } from '@/server/errors';
import { headerKey } from '@/server/input/text/cells';
import { findShape } from '@/server/input/text/table-shape';
import { cellsOf, isBracketed, RARE_NONE } from './cut-row';
import type { Layout } from './opened-file';
import { kindShownBy } from './other-kind';
import { type Schema, SCHEMAS } from './schemas';
import type { Row, Source } from './source';

/** A lookup with more spare columns than this and no header is some other file. */
const MAX_SPARE_COLUMNS = 4;
const TIME_LIKE = /\d:\d|^\d{9,}(\.\d+)?$/;

export function findLayout(source: Source, kind: FileKind): Layout {
  const { separator, sample } = source;
  const schema = SCHEMAS[kind];
  const shown = kind === 'actions' ? kind : (kindShownBy(source, kind) ?? kind);
  if (shown !== kind) {
    throw new Refusal('not_understood', {
      en: `${source.name} looks like a ${SCHEMAS[shown].title}, but was given as a ${schema.title}. If it is a ${schema.title}, give it a header that starts with ${schema.required[0]}.`,
      zh: `${source.name} 像是${SCHEMAS[shown].titleZh}，却被用作${schema.titleZh}。如果它确实是${schema.titleZh}，请加上以 ${schema.required[0]} 开头的表头。`,
    });
  }
  // The table reader knows a header only when it has the required names. One that lacks them must not pass for a row.
  const lines = source.header ? [source.header] : sample.slice(0, 5).map(({ text }) => cellsOf(text, separator) ?? []);
  const named = lines
    .map((cells) => byHeader(separator === '_' ? joinNames(cells, schema) : cells, schema))
    .find(Boolean);
  const lacking = named && schema.required.find((column) => !(column in named.indexes));
  if (lacking) {
    throw new AppError(
      'missing_column',
      `The header of ${source.name} has no ${lacking}, which a ${schema.title} needs.`,
    );
  }
  const { width, indexes, header } = named ?? byPosition(sample, separator, kind);
  const mostRows = (test: (text: string) => boolean): boolean =>
    sample.filter(({ text }) => test(text)).length * 2 > sample.length;
  const bracketed = mostRows(isBracketed);
  const trailing = mostRows((text) => text.endsWith(separator) && text.split(separator).length > width);
  const rareNone = RARE_NONE.filter((mark) => sample.some(({ text }) => text.includes(separator + mark)));
  return { separator, width, indexes, header, bracketed, trailing, rareNone, freeText: indexes[schema.freeText ?? ''] };
}

type Columns = Pick<Layout, 'width' | 'indexes' | 'header'>;

function inOrder(keys: string[]): Layout['indexes'] {
  return Object.fromEntries(keys.map((key, index) => [key, index]));
}

function byHeader(names: string[], { columns, minWidth }: Schema): Columns | undefined {
  const text = names.join('\t');
  const found = findShape([{ number: 1, text }], { columns, separators: ['\t'] }).columns;
  // A row may hold a word or two that could be a name, and a header holds no number or time.
  if (Object.keys(found).length < 2 || names.some((name) => /^\d+$/.test(name) || TIME_LIKE.test(name)))
    return undefined;
  // Where every known name has its usual index, so have the unknown ones.
  const usual = inOrder(Object.keys(columns).slice(0, names.length));
  const isUsual = names.length >= minWidth && Object.entries(found).every(([key, index]) => usual[key] === index);
  return { width: names.length, indexes: isUsual ? usual : found, header: headerKey(text) };
}

/** In `date_user_id_session_id`, only the known names tell which underscores are separators. */
function joinNames(words: string[], { columns }: Schema): string[] {
  const known = new Set(Object.entries(columns).flat(2).map(headerKey));
  const names: string[] = [];
  for (let at = 0; at < words.length;) {
    const length = [3, 2].find((n) => known.has(headerKey(words.slice(at, at + n).join('')))) ?? 1;
    names.push(words.slice(at, (at += length)).join('_'));
  }
  return names;
}

function byPosition(sample: Row[], separator: string, kind: FileKind): Columns {
  const { columns, minWidth, freeText } = SCHEMAS[kind];
  const rows = sample.map(({ text }) => cellsOf(text, separator) ?? []);
  const timesAt = (index: number): number => rows.filter((cells) => TIME_LIKE.test(cells[index] ?? '')).length;
  // Hive leaves the date out of the files of a table that is partitioned by it.
  const skipped = kind === 'actions' && timesAt(3) > timesAt(4) ? 1 : 0;
  const keys = Object.keys(columns).slice(skipped);
  const widths = rows.map(({ length }) => length).filter((width) => width >= minWidth - skipped);
  const usual = commonest(widths) ?? keys.length;
  const isSurplus =
    widths.includes(keys.length) ||
    (freeText && '_ '.includes(separator) && kind !== 'actions') ||
    usual > keys.length + MAX_SPARE_COLUMNS;
  const width = usual > keys.length && isSurplus ? keys.length : usual;
  return { width, indexes: inOrder(keys.slice(0, width)), header: undefined };
}

function commonest(numbers: number[]): number | undefined {
  const times = (number: number): number => numbers.filter((other) => other === number).length;
  return [...new Set(numbers)].sort((a, b) => times(b) - times(a) || a - b)[0];
}
