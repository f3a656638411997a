import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Engine } from '@/server/duckdb/engine';
import { pathLiteral } from '@/server/duckdb/literals';
import { messageOf } from '@/server/errors';
import { MAX_ROW_LENGTH } from './cut-row';
import type { Source } from './source';

/** A row for each line, blank ones too, with nothing split or unquoted. */
function linesOf(path: string): string {
  return `SELECT text FROM read_csv(${pathLiteral(path)}, columns = {text: 'VARCHAR'}, delim = '', quote = '', escape = '',
    header = false, auto_detect = false, strict_mode = true, compression = 'none', hive_partitioning = false)`;
}

/** The rows as UTF-8 with plain line ends, each on the line where it began. */
async function* asPlainText(source: Source): AsyncGenerator<string> {
  let written = 0;
  for await (const rows of source.rows()) {
    let chunk = '';
    for (const { line, text } of rows) {
      const plain = text
        .slice(0, MAX_ROW_LENGTH + 1)
        .replaceAll('\n', ' ')
        .replaceAll('\0', '\uFFFD');
      chunk += `${'\n'.repeat(line - written - 1)}${plain}\n`;
      written = line;
    }
    yield chunk;
  }
}

/**
 * Appends each line of a file, in order, to the table `lines`. DuckDB reads the file itself if it can. Otherwise the
 * table reader first makes a plain copy: of other encodings, packed files, mixed line ends and line ends within quotes.
 */
export async function stageVisits(
  engine: Engine,
  source: Source,
  file: number,
  typed: (lines: string) => string,
): Promise<void> {
  const insert = (lines: string): Promise<void> =>
    engine.run(`INSERT INTO lines SELECT ${file}, * FROM (${typed(lines)})`);
  if (source.query) return insert(source.query);
  if (source.plain) {
    try {
      await insert(linesOf(source.path));
      if (!(await hasOpenQuotes(engine, file))) return;
      await engine.run(`DELETE FROM lines WHERE file = ${file}`);
    } catch (error) {
      if (!/^(Invalid Input|Conversion) Error/.test(messageOf(error))) throw error;
    }
  }
  const copy = join(engine.scratch, `plain-${file}.txt`);
  await pipeline(asPlainText(source), createWriteStream(copy));
  await insert(linesOf(copy));
  await rm(copy);
}

/** It takes two lines with an odd number of quotes to make one row. */
async function hasOpenQuotes(engine: Engine, file: number): Promise<boolean> {
  const odd = `(strlen(odd) - strlen(replace(odd, '"', ''))) % 2 = 1`;
  return (await engine.rows(`SELECT 1 FROM lines WHERE file = ${file} AND ${odd} LIMIT 2`)).length === 2;
}
