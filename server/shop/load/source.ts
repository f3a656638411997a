import { isAscii } from 'node:buffer';
import { createReadStream } from 'node:fs';
import type { FileKind } from '@/lib/shop/kinds';
import { splitCells } from '@/server/input/text/cells';
import { UTF8 } from '@/server/input/text/encoding';
import type { SourceFile } from '@/server/shop/job';
import { openTable, TABLE_SEPARATORS } from '@/server/sources/files/table';
import { SCHEMAS } from './schemas';

const SAMPLE_ROWS = 500;
const HEAD_BYTES = 1024 * 1024;
const SEPARATORS = [...TABLE_SEPARATORS, '_'];

export interface Row {
  line: number;
  text: string;
}

/** A file as rows of separated text, whatever it is stored as. */
export interface Source extends SourceFile {
  separator: string;
  header: string[] | undefined;
  /** Lines above this one are titles and the header. */
  firstLine: number;
  /** The first rows. */
  sample: Row[];
  /** UTF-8 text as it lies on disk, which DuckDB can read by itself. */
  plain: boolean;
  /** A DuckDB query for the rows' `text`, when the file is not text. */
  query?: string;
  rows(): AsyncIterable<Row[]>;
}

/** Whatever is wrong with a file that cannot be opened, the table reader says it better. */
async function headOf(path: string, length: number): Promise<Buffer> {
  const chunks = await createReadStream(path, { end: length - 1 })
    .toArray()
    .catch(() => []);
  return Buffer.concat(chunks);
}

export async function isParquet({ path }: SourceFile): Promise<boolean> {
  return (await headOf(path, 4)).toString('latin1') === 'PAR1';
}

/** A Parquet file ends with its metadata, the length of that and four letters. One with no rows has little before them. */
export async function isEmptyParquet({ path }: SourceFile): Promise<boolean> {
  const head = await headOf(path, HEAD_BYTES);
  return head.length < 12 || (head.length < HEAD_BYTES && head.readUInt32LE(head.length - 8) === head.length - 12);
}

export async function firstRows(rows: AsyncIterable<Row[]>): Promise<Row[]> {
  const sample: Row[] = [];
  for await (const some of rows) if (sample.push(...some.slice(0, SAMPLE_ROWS)) >= SAMPLE_ROWS) break;
  return sample;
}

/** Text, packed text or a workbook, in any encoding. */
export async function openText(
  file: SourceFile,
  kind: FileKind,
  maxUnpackedBytes: number,
  separators: string[] = SEPARATORS,
): Promise<Source> {
  const { columns, required } = SCHEMAS[kind];
  const options = {
    name: file.name,
    columns,
    required,
    width: Object.keys(columns).length,
    separators,
    maxUnpackedBytes,
  };
  const head = await headOf(file.path, HEAD_BYTES);
  // The encoding of a file that starts as ASCII takes a pass over all of it to find, and its first rows need none.
  // DuckDB refuses such a file if it turns out not to be UTF-8, and `rows` then does look.
  const encoding = isAscii(head) && !head.includes(0) ? UTF8 : undefined;
  const table = await openTable(file.path, { ...options, encoding });
  const sample = await firstRows(table.rows()).finally(() => table.close());
  const { separator, header, firstLine } = table;
  const better = header
    ? separatorIn(header, separator)
    : kind === 'actions'
      ? spacesIn(sample, separator)
      : separatorAfterId(sample);
  if (better && better !== separator && separators.length > 1) return openText(file, kind, maxUnpackedBytes, [better]);

  async function* rows(): AsyncGenerator<Row[]> {
    const whole = await openTable(file.path, options);
    try {
      yield* whole.rows();
    } finally {
      await whole.close();
    }
  }
  const packed = /^(?:1f8b|504b0304)/.test(head.toString('hex', 0, 4));
  return { ...file, separator, header, firstLine, sample, plain: table.encoding === UTF8 && !packed, rows };
}

/** Every log has spaces in its times, so they are its separator only where no other gives enough cells. */
function spacesIn(sample: Row[], separator: string): ' ' | undefined {
  const isWide = (text: string, by: string): boolean => text.split(by).length >= SCHEMAS.actions.minWidth;
  return sample.filter(({ text }) => isWide(text, ' ') && !isWide(text, separator)).length * 2 > sample.length
    ? ' '
    : undefined;
}

/** Where a header has any other separator, its underscores are parts of names. */
function separatorIn(header: string[], separator: string): string | undefined {
  return separator === '_' ? TABLE_SEPARATORS.find((other) => header.join('').includes(other)) : undefined;
}

/**
 * A lookup has so few columns that counting cells can be fooled by names such as `lamp_2_red`. What follows the id
 * cannot.
 */
function separatorAfterId(sample: Row[]): string | undefined {
  return [...SEPARATORS, ' '].find((separator) => {
    const fits = ({ text }: Row): boolean => {
      const [id, ...rest] = splitCells(text.replace(/\{.*/s, ''), separator) ?? [];
      return rest.length > 0 && /^[^\s,;|]+$/.test(id!);
    };
    return sample.filter(fits).length * 2 > sample.length;
  });
}
