// The query process. It is the only place where the click log's code loads DuckDB.
import { rmSync } from 'node:fs';
import { claimWorkFolder, remove } from '@/server/click-log/cache/work-folders';
import type { ClickLogSettings, Request } from '@/server/click-log/protocol';
import { Engine } from '@/server/duckdb/engine';
import { AppError, messageOf } from '@/server/errors';
import { serveRequests } from '@/server/jobs/worker-process';
import { Store } from '@/server/store/store';
import { openSnapshot } from './open-snapshot';

const THREADS = 2;

let store: Store | undefined;
let settings: ClickLogSettings;
let current: { folder: string; engine?: Engine; release?: () => void } | undefined;

async function answer(request: Request): Promise<unknown[] | null> {
  if ('query' in request) return current!.engine!.rows(request.query, request.values);
  if ('close' in request) {
    current!.engine?.close();
    current!.release?.();
    await remove(current!.folder);
    current = undefined;
    return null;
  }
  settings = request.settings;
  current = { folder: request.workFolder };
  current.release = await claimWorkFolder(current.folder);
  store ??= await Store.create(settings);
  current.engine = await Engine.open({
    scratch: current.folder,
    memoryMb: settings.CLICK_LOG_MEMORY_MB,
    threads: THREADS,
  });
  // The operating system already caches the files.
  await current.engine.run('SET enable_external_file_cache = false');
  return openSnapshot(store, current.engine, request.open);
}

function explain(error: unknown): AppError {
  const cause = messageOf(error).split('\n')[0]!;
  if (/No space left|ENOSPC|max_temp_directory_size/i.test(messageOf(error))) {
    return new AppError(
      'disk_full',
      "The disk of DATA_DIR is too full for the click log's cache; free some space.",
      507,
    );
  }
  if (cause.includes('Out of Memory')) {
    const limit = `This query of the click log needs more than ${settings.CLICK_LOG_MEMORY_MB} MB`;
    return new AppError('click_log_memory', `${limit}; ask for fewer days or raise CLICK_LOG_MEMORY_MB.`, 503);
  }
  const fix = 'check that DATA_DIR can be written, and ask again';
  return new AppError('click_log_failed', `The query of the click log failed (${cause}); ${fix}.`, 503);
}

serveRequests({ answer, explain, cleanUp: () => current && rmSync(current.folder, { recursive: true, force: true }) });
