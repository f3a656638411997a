// Runs queries of the click log in child processes, which start when somebody asks and end when nobody has for a while.
import { once } from 'node:events';
import { formatDay } from '@/lib/days';
import { AppError } from '@/server/errors';
import { type WorkerKind, WorkerProcess } from '@/server/jobs/worker-process';
import { cacheFolder } from './cache/files';
import { newWorkFolder, remove } from './cache/work-folders';
import type { ClickLogSettings, LogRange, Request, SqlValues } from './protocol';
import { Turns } from './turns';

const IDLE_MS = 60_000;

const WORKER: WorkerKind = {
  name: 'click-log',
  // When both want the CPU, counting gets three times as much as a query.
  niceness: 5,
  // Optimising Prisma's WebAssembly would take longer than the few statements that the process runs.
  options: { execArgv: ['--liftoff-only'] },
  died(how) {
    const fix = 'ask again, and if memory ran out, lower CLICK_LOG_MEMORY_MB';
    return new AppError('click_log_failed', `The process that reads the click log ended (${how}); ${fix}.`, 503);
  },
};

type QueryProcess = WorkerProcess<Request>;

export interface OpenOptions {
  /** Aborting it stops the query and closes the snapshot. */
  signal: AbortSignal;
  isDownload?: boolean;
}

/** One committed moment of the log, as the DuckDB view `clicks`. Its columns are listed in worker/write-file.ts. */
export interface LogSnapshot {
  /** The days of the range that the log does not wholly cover, as `yyyy-MM-dd`. */
  incompleteDays: string[];
  /** Run one query at a time. */
  rows<Row>(query: string, values?: SqlValues): Promise<Row[]>;
  /** Starts the time limit again. A download calls it for each page. */
  renew(): void;
  close(): void;
}

export class ClickLog {
  private readonly turns = new Turns();
  private readonly idle = new Map<QueryProcess, NodeJS.Timeout>();
  /** For each open snapshot, the function that ends it and a promise of the end of its clean-up. */
  private readonly open = new Map<() => void, Promise<void>>();

  constructor(private readonly settings: ClickLogSettings) {}

  async snapshot(range: LogRange, { signal: given, isDownload = false }: OpenOptions): Promise<LogSnapshot> {
    const { settings } = this;
    const ending = new AbortController();
    const { signal } = ending;
    const close = (): void => ending.abort(new AppError('cancelled', 'The query of the click log was cancelled.', 503));
    const timer = setTimeout(() => ending.abort(timeoutError(settings)), settings.CLICK_LOG_TIMEOUT_SECONDS * 1000);
    const workFolder = newWorkFolder(cacheFolder(settings.DATA_DIR));
    given.addEventListener('abort', close, { signal });
    if (given.aborted) close();
    try {
      const child = await new Promise<QueryProcess>((resolve, reject) => {
        const turn = this.turns.take(isDownload, signal, async () => {
          const taken = this.takeProcess();
          resolve(taken);
          await once(signal, 'abort');
          await this.giveBack(taken, workFolder, signal.reason);
        });
        const cleanedUp = turn.catch(reject).finally(() => {
          clearTimeout(timer);
          this.open.delete(close);
        });
        this.open.set(close, cleanedUp);
      });
      const send: QueryProcess['send'] = async (request) => {
        signal.throwIfAborted();
        return child.send(request);
      };
      const gaps = await send<number[]>({ open: range, workFolder, settings });
      return {
        incompleteDays: gaps.map(formatDay),
        rows: (query, values) => send({ query, values }),
        renew: () => void (signal.aborted || timer.refresh()),
        close,
      };
    } catch (error) {
      close();
      throw error;
    }
  }

  /** Cancels every query and ends every process. */
  async close(): Promise<void> {
    for (const close of this.open.keys()) close();
    await Promise.all(this.open.values());
    await Promise.all([...this.idle.keys()].map((child) => this.endIdle(child)));
  }

  private takeProcess(): QueryProcess {
    for (const [child, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(child);
      if (child.isAlive) return child;
    }
    return new WorkerProcess(WORKER);
  }

  /** Keeps the process for the next query, unless it is in the middle of a request. Never rejects. */
  private async giveBack(child: QueryProcess, workFolder: string, reason: unknown): Promise<void> {
    if (child.isBusy) await child.kill(reason);
    else await child.send({ close: true }).catch(() => child.kill());
    if (child.isAlive)
      this.idle.set(
        child,
        setTimeout(() => void this.endIdle(child), IDLE_MS),
      );
    // A folder that cannot be deleted now is deleted later, as an abandoned one.
    else await remove(workFolder).catch(() => {});
  }

  private endIdle(child: QueryProcess): Promise<void> {
    clearTimeout(this.idle.get(child));
    this.idle.delete(child);
    return child.kill();
  }
}

function timeoutError({ CLICK_LOG_TIMEOUT_SECONDS: seconds }: ClickLogSettings): AppError {
  const fix = 'ask again, which continues from what is cached, ask for fewer days, or raise CLICK_LOG_TIMEOUT_SECONDS';
  return new AppError('click_log_timeout', `The click log did not answer within ${seconds} s; ${fix}.`, 503);
}
