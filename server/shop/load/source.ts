import { open } from 'node:fs/promises';
import type { FileKind } from '@/lib/shop/kinds';
import { splitCells } from '@/server/input/text/cells';
import { UTF8 } from '@/server/input/text/encoding';
import type { SourceFile } from '@/server/shop/job';
import { openTable, TABLE_SEPARATORS } from '@/server/sources/files/table';
import { SCHEMAS } from './schemas';

const SAMPLE_ROWS = 500;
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
  close(): Promise<void>;
}

/** The first bytes, a character for each. */
async function magicOf(path: string): Promise<string> {
  const handle = await open(path);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(4), 0, 4, 0);
    return buffer.toString('latin1', 0, bytesRead);
  } finally {
    await handle.close();
  }
}

export async function isParquet({ path }: SourceFile): Promise<boolean> {
  // Whatever is wrong with a file that cannot be opened, the table reader says it better.
  return (await magicOf(path).catch(() => '')) === 'PAR1';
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
  const width = Object.keys(columns).length;
  const table = await openTable(file.path, { name: file.name, columns, required, width, separators, maxUnpackedBytes });
  const { separator, header, firstLine, rows, close } = table;
  try {
    const sample = await firstRows(rows());
    const better = kind !== 'actions' && !header && separators.length > 1 && separatorAfterId(sample);
    if (better && better !== separator) {
      await close();
      return await openText(file, kind, maxUnpackedBytes, [better]);
    }
    const plain = table.encoding === UTF8 && !/^(?:.\x8b|PK)/.test(await magicOf(file.path));
    return { ...file, separator, header, firstLine, sample, plain, rows, close };
  } catch (error) {
    await close();
    throw error;
  }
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
