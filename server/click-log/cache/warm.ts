import { TimeShare } from '@/server/jobs/time-share';
import type { Readers } from '@/server/click-log/log-query';
import { listLogRows } from '@/server/store/click-log/rows';
import { cacheFolder, listCacheFiles } from './files';
import { bytesOf, MAX_FILE_BYTES, planCache } from './plan';

export interface WarmOptions {
  signal: AbortSignal;
  now?: number;
  /** A query copies less than this in a moment by itself. */
  minBytes?: number;
  /** Of the time, so that the processor is left to the batches for the rest. */
  share?: number;
}

/** Copies what the cache lacks of today and yesterday, a file at a time. A cache that nobody has used stays empty. */
export async function warmCache({ store, clickLog }: Readers, dataDir: string, options: WarmOptions): Promise<void> {
  const { signal, now = Date.now(), minBytes = MAX_FILE_BYTES / 2, share = 0.25 } = options;
  const files = await listCacheFiles(cacheFolder(dataDir));
  if (files.length === 0) return;
  const timeShare = new TimeShare(share);
  const today = store.calendar.dayOf(now);
  for (const day of [today, today - 1]) {
    const days = { from: day, to: day };
    const { segments } = planCache(await store.read((db) => listLogRows(db, days)), files);
    const missing = segments.filter(({ file }) => !file);
    if (bytesOf(missing.flatMap(({ rows }) => rows)) < minBytes) continue;
    for (const { rows } of missing) {
      const times = { from: rows[0]!.firstTime, to: rows[0]!.firstTime };
      await timeShare.run(async () => (await clickLog.snapshot({ days, times }, { signal })).close(), signal);
    }
  }
}
