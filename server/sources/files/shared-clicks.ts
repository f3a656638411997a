// Finds the clicks that files share with earlier imports, and with each other.
import { ALL_DAYS, MINUTE_MS } from '@/lib/days';
import { scanLog } from '@/server/click-log/scan';
import { SKIPPED } from '@/server/input/reading';
import { findAds } from '@/server/store/catalogue/find-ads';
import { listLogRows, type LogRow } from '@/server/store/click-log/rows';
import type { Store } from '@/server/store/store';
import { type CheckedFile, readRows } from './checked-file';
import { clickKey, ClickSample, ClickSearch, hashId, type SampledClick } from './click-sample';
import { isImportId } from './imported-files';

/** Enough to tell whether most of an import is in a file, and few enough to hold for thousands of imports. */
const IMPORT_SAMPLE_SIZE = 256;

/** The id of an import, or a file that comes earlier in the same command. */
export type Place = string | CheckedFile;

interface Visitor {
  wantsRow(row: LogRow): boolean;
  wantsTime(time: number): boolean;
  visit(key: number, time: number, importId: string): void;
}

/** The days on which the files' clicks, or the same clicks with a shortened time, can be. */
export function daysOf({ calendar }: Store, files: CheckedFile[]): { from: number; to: number } | undefined {
  const samples = files.map(({ firstPass }) => firstPass.sample).filter(({ lastTime }) => lastTime > -Infinity);
  if (samples.length === 0) return undefined;
  const first = Math.min(...samples.map(({ firstTime }) => firstTime));
  const last = Math.max(...samples.map(({ lastTime }) => lastTime));
  return { from: calendar.dayOf(first - (first % MINUTE_MS)), to: calendar.dayOf(last) };
}

function mayShare(row: LogRow, files: CheckedFile[]): boolean {
  return isImportId(row.source) && files.some(({ firstPass }) => firstPass.sample.overlaps(row));
}

async function visitLog(store: Store, days: typeof ALL_DAYS, visitor: Visitor, signal?: AbortSignal): Promise<void> {
  const adHashes = new Map<number, number>();
  const reading = { store, onProgress: () => signal?.throwIfAborted() };
  await scanLog(reading, { days, logEnd: Infinity, wants: visitor.wantsRow }, async (row, indexes) => {
    const { time, ad } = row.facts;
    const wanted = indexes.filter((index) => visitor.wantsTime(time[index]!));
    const newAds = new Set<number>();
    for (const index of wanted) if (!adHashes.has(ad[index]!)) newAds.add(ad[index]!);
    if (newAds.size > 0)
      for (const { id, adId } of await store.read((db) => findAds(db, 'id', [...newAds])))
        adHashes.set(id, hashId(adId));
    for (const index of wanted)
      visitor.visit(
        clickKey(row.user(index), adHashes.get(ad[index]!)!, time[index]!),
        time[index]!,
        row.stored.source,
      );
  });
}

/** Shows the search the logged clicks of every import that could share some with the files. */
export async function searchImports(
  store: Store,
  search: ClickSearch<Place>,
  files: CheckedFile[],
  isLeftOut: (importId: string) => boolean,
  signal?: AbortSignal,
): Promise<void> {
  const days = daysOf(store, files);
  if (!days) return;
  const visitor: Visitor = {
    wantsRow: (row) => mayShare(row, files) && !isLeftOut(row.source),
    wantsTime: (time) => search.mayWant(time),
    visit: (key, time, importId) => search.see(key, time, importId),
  };
  await visitLog(store, days, visitor, signal);
}

export function searchFile(search: ClickSearch<Place>, checked: CheckedFile): Promise<void> {
  return readRows(checked, (click) => {
    if (click === SKIPPED || !('user' in click)) return;
    if (search.mayWant(click.time)) search.see(clickKey(click.user, hashId(click.ad), click.time), click.time, checked);
  });
}

/**
 * The imports most of whose clicks are in the files. It samples each import and reads the files again, because a small
 * import may have no click in the sample of a large file.
 */
export async function findImportsWithin(store: Store, files: CheckedFile[], signal?: AbortSignal): Promise<string[]> {
  const days = daysOf(store, files);
  const rows = days ? await store.read((db) => listLogRows(db, days, 'clicks')) : [];
  const ids = new Set(rows.filter((row) => mayShare(row, files)).map(({ source }) => source));
  if (ids.size === 0) return [];
  const samples = new Map([...ids].map((id) => [id, new ClickSample(IMPORT_SAMPLE_SIZE)]));
  const visitor: Visitor = {
    wantsRow: ({ source }) => ids.has(source),
    wantsTime: () => true,
    visit: (key, time, importId) => samples.get(importId)!.add(key, time),
  };
  await visitLog(store, ALL_DAYS, visitor, signal);
  const search = new ClickSearch<Place>([...samples.values()].flatMap(({ clicks }) => clicks));
  for (const checked of files) await searchFile(search, checked);
  const isFound = (click: SampledClick): boolean => search.placesOf(click).length > 0;
  return [...samples].filter(([, { clicks }]) => clicks.filter(isFound).length * 2 > clicks.length).map(([id]) => id);
}
