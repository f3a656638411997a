import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { FileKind } from '@/lib/shop/kinds';
import { makeFolder } from '@/server/paths';
import { cityRows, productRows, userRows } from './catalogue';
import { userCountOf, visitLog, type VisitLogOptions } from './visit-log';

export interface SimulatedFile {
  kind: FileKind;
  name: string;
  content: Iterable<string>;
}

/** A visit log with its three lookups, under the names that Hive exports give them. */
export function simulatedFiles(options: VisitLogOptions): SimulatedFile[] {
  return [
    { kind: 'actions', name: 'user_visit_action.txt', content: visitLog(options) },
    { kind: 'cities', name: 'city_info.txt', content: cityRows() },
    { kind: 'products', name: 'product_info.txt', content: productRows() },
    { kind: 'users', name: 'user_info.txt', content: userRows(userCountOf(options.rows)) },
  ];
}

/** Writes the four files into a folder, and resolves to their paths. */
export async function writeShopFiles(folder: string, options: VisitLogOptions): Promise<Record<FileKind, string>> {
  makeFolder(folder);
  const paths = {} as Record<FileKind, string>;
  for (const { kind, name, content } of simulatedFiles(options)) {
    paths[kind] = join(folder, name);
    await pipeline(content, createWriteStream(paths[kind]));
  }
  return paths;
}
