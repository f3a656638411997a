import { createReadStream } from 'node:fs';
import { FILE_KINDS, type FileKind } from '@/lib/shop/kinds';
import { groupItems } from '@/lib/group-items';
import type { BadRow } from '@/lib/shop/results';
import { AppError, Refusal } from '@/server/errors';
import { TimeParser } from '@/server/input/time/time-parser';
import type { Reading, ShopFiles, SourceFile } from '@/server/shop/job';
import { Fingerprint } from '@/server/sources/files/fingerprint';
import { InputFile } from '@/server/sources/files/input-file';
import { openTextOrJson } from './json-source';
import { findLayout } from './layout';
import { readRow } from './read-row';
import { SCHEMAS } from './schemas';
import { isEmptyParquet, isParquet } from './source';

export function notUnderstood(kind: FileKind, files: SourceFile[], first: BadRow | undefined): AppError {
  const { title, columns } = SCHEMAS[kind];
  if (!first) return new AppError('no_rows', `The ${title} ${files[0]!.name} has no rows.`);
  const expected = `Its columns are ${Object.keys(columns).join(', ')}, split by tabs, commas, spaces, _ or \\x01.`;
  const { file, line, detail } = first;
  return new AppError('not_understood', `${file} is not a ${title}. Line ${line}: ${detail} ${expected}`);
}

/** Refuses files whose first rows are all unreadable, without starting DuckDB. Parquet is left for the task to judge. */
export async function checkFiles(files: ShopFiles, reading: Reading): Promise<void> {
  if (files.actions.length === 0) {
    throw new AppError('no_visit_log', 'A data set needs a visit log: send one or more files as "actions".');
  }
  for (const kind of FILE_KINDS) if (files[kind].length > 0) await checkKind(kind, files[kind], reading);
  await refuseCopies(files.actions, reading);
}

/** A visit log that is given twice would double every figure. A lookup's ids count once anyway. */
async function refuseCopies(files: SourceFile[], reading: Reading): Promise<void> {
  for (const alike of await groupByContent(files, reading, false)) {
    for (const [first, second] of await groupByContent(alike, reading, true)) {
      if (!(await hasRows(first!, reading))) continue;
      throw new Refusal('same_file_twice', {
        en: `${first!.name} and ${second!.name} have the same content, so every visit would count twice. Leave one out.`,
        zh: `${first!.name} 和 ${second!.name} 的内容相同，每次访问都会被重复统计。请去掉其中一个。`,
      });
    }
  }
}

/** The groups of two or more files with the same unpacked content, or with the same start of it. */
async function groupByContent(files: SourceFile[], reading: Reading, isWhole: boolean): Promise<SourceFile[][]> {
  if (files.length < 2) return [];
  const hashes = new Map<SourceFile, string>();
  for (const file of files) {
    const { path, name } = file;
    const text = (await isParquet(file))
      ? undefined
      : await InputFile.open(path, { name, maxUnpackedBytes: reading.maxUnpackedBytes });
    const fingerprint = new Fingerprint();
    try {
      for await (const chunk of text?.bytes() ?? createReadStream(path)) {
        fingerprint.add(chunk);
        if (!isWhole) break;
      }
    } finally {
      await text?.close();
    }
    hashes.set(file, fingerprint.hash);
  }
  return [...groupItems(files, (file) => hashes.get(file)).values()].filter(({ length }) => length > 1);
}

/** Hive and Spark write many parts with no rows, and those are all alike. */
async function hasRows(file: SourceFile, { maxUnpackedBytes }: Reading): Promise<boolean> {
  if (await isParquet(file)) return !(await isEmptyParquet(file));
  return (await openTextOrJson(file, 'actions', maxUnpackedBytes)).sample.length > 0;
}

async function checkKind(
  kind: FileKind,
  files: SourceFile[],
  { timeZone, timeFormat, maxUnpackedBytes }: Reading,
): Promise<void> {
  const times = new TimeParser(timeZone, { timeFormat });
  let first: BadRow | undefined;
  for (const file of files) {
    if (await isParquet(file)) return;
    const source = await openTextOrJson(file, kind, maxUnpackedBytes);
    const layout = findLayout(source, kind);
    for (const { line, text } of source.sample) {
      const row = readRow(text, kind, layout, times);
      if (!row) continue;
      // The order of a date is a task's to settle.
      if ('fields' in row || row.fault.reason === 'ambiguous_date') return;
      first ??= { file: file.name, line, text, ...row.fault };
    }
  }
  throw notUnderstood(kind, files, first);
}
