import { readdir, stat } from 'node:fs/promises';
import { dirname, join, parse } from 'node:path';

const NUMBERED = /^[._-]\d[\d._T-]*$/;

/** What rotation has made of a log, newest first: `clicks.log.1`, `clicks.log-20240131.gz`, `clicks.2024-01-31.log`. */
export async function rotatedCopiesOf(path: string): Promise<string[]> {
  const { base, name, ext } = parse(path);
  const isCopy = (other: string): boolean =>
    (other.startsWith(base) && NUMBERED.test(other.slice(base.length))) ||
    (other.startsWith(name) && other.endsWith(ext) && /^[._-]\d{4}-?\d\d-?\d\d/.test(other.slice(name.length)));
  const names = await readdir(dirname(path)).catch(() => []);
  const copies = await Promise.all(
    names
      .filter((other) => isCopy(other.replace(/\.gz$/, '')))
      .map(async (other) => {
        const copy = join(dirname(path), other);
        return { copy, stats: await stat(copy).catch(() => undefined) };
      }),
  );
  return copies
    .filter(({ stats }) => stats?.isFile())
    .sort((a, b) => b.stats!.mtimeMs - a.stats!.mtimeMs || a.copy.localeCompare(b.copy, 'en', { numeric: true }))
    .map(({ copy }) => copy);
}
