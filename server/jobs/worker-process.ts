// Heavy work runs in a child process. Unlike a thread, a process can yield the CPU to counting, gives all its memory
// back, can be stopped in the middle of anything, and cannot take the server down with it.
import { type ChildProcess, fork, type ForkOptions } from 'node:child_process';
import { setPriority } from 'node:os';
import { AppError } from '@/server/errors';
import { workerPath } from '@/server/paths';

export interface WorkerKind {
  /** The name of a NAME.worker.ts, which calls `serveRequests`. */
  name: string;
  niceness: number;
  options?: ForkOptions;
  /** When its work is cancelled it is asked to stop, and not killed, so that it can say how far it got. */
  stopsByItself?: boolean;
  /** The error for a process that ended without an answer. `how` is a signal or an exit code. */
  died(how: string): AppError;
}

type ToWorker<Request> = { request: Request } | { stop: true };
type FromWorker =
  { progress: unknown } | { result: unknown } | { failure: Pick<AppError, 'code' | 'message' | 'status'> };

interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  onProgress?(progress: unknown): void;
}

/** A child process that answers one request at a time. */
export class WorkerProcess<Request> {
  isAlive = true;
  private readonly ended: Promise<void>;
  private readonly child: ChildProcess;
  private pending: Pending | undefined;

  constructor(private readonly kind: WorkerKind) {
    this.child = fork(workerPath(kind.name), {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      ...kind.options,
    });
    this.child.once('spawn', () => {
      try {
        setPriority(this.child.pid!, kind.niceness);
      } catch {
        // This fails when the server already runs at an even lower priority, which the child has then inherited.
      }
    });
    this.child.on('message', (message: FromWorker) => {
      if ('progress' in message) return this.pending?.onProgress?.(message.progress);
      if ('result' in message) return this.takePending()?.resolve(message.result);
      this.takePending()?.reject(new AppError(message.failure.code, message.failure.message, message.failure.status));
    });
    this.ended = new Promise((resolve) => {
      const end = (how: string): void => {
        this.isAlive = false;
        this.takePending()?.reject(kind.died(how));
        resolve();
      };
      this.child.on('error', ({ message }) => end(message));
      this.child.once('close', (code, signal) => end(signal ?? `exit code ${code}`));
    });
  }

  get isBusy(): boolean {
    return this.pending !== undefined;
  }

  send<Result>(request: Request, onProgress?: (progress: never) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (!this.isAlive) return reject(this.kind.died('between two requests'));
      this.pending = { resolve, reject, onProgress };
      this.post({ request });
    });
  }

  askToStop(): void {
    this.post({ stop: true });
  }

  /** Rejects a request in progress with `reason`, and resolves when the process has gone. */
  kill(reason?: unknown): Promise<void> {
    this.isAlive = false;
    this.takePending()?.reject(reason);
    this.child.kill('SIGKILL');
    return this.ended;
  }

  /** If the process has died already, its `close` event reports that. */
  private post(message: ToWorker<Request>): void {
    this.child.send(message, () => {});
  }

  private takePending(): Pending | undefined {
    const { pending } = this;
    this.pending = undefined;
    return pending;
  }
}

/** Starts a process for one request. Settles only once that process has gone. */
export async function runInWorker<Request, Result>(
  kind: WorkerKind,
  request: Request,
  signal: AbortSignal,
  onProgress?: (progress: never) => void,
): Promise<Result> {
  signal.throwIfAborted();
  const worker = new WorkerProcess<Request>(kind);
  const stop = (): void => (kind.stopsByItself ? worker.askToStop() : void worker.kill(signal.reason));
  signal.addEventListener('abort', stop);
  try {
    return await worker.send<Result>(request, onProgress);
  } finally {
    signal.removeEventListener('abort', stop);
    await worker.kill();
  }
}

export interface RequestHandler<Request> {
  /** The signal aborts when the parent asks the process to stop. */
  answer(
    request: Request,
    report: (progress: unknown) => void,
    signal: AbortSignal,
  ): Promise<NonNullable<unknown> | null>;
  /** Words an error that is not an AppError. */
  explain(error: unknown, request: Request): AppError;
  /** Removes scratch files when the parent was killed. It must be synchronous. */
  cleanUp?(): void;
}

/** The child's side. */
export function serveRequests<Request>({ answer, explain, cleanUp }: RequestHandler<Request>): void {
  const stopping = new AbortController();
  const post = (message: FromWorker): void => void (process.connected && process.send!(message, () => {}));
  process.on('message', (received: ToWorker<Request>) => {
    if ('stop' in received) return stopping.abort();
    answer(received.request, (progress) => post({ progress }), stopping.signal).then(
      (result) => post({ result }),
      (error: unknown) => {
        const { code, message, status } = error instanceof AppError ? error : explain(error, received.request);
        post({ failure: { code, message, status } });
      },
    );
  });
  // Ctrl-C and a service manager signal the whole process group. The parent decides when this process ends.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  process.once('disconnect', () => {
    try {
      cleanUp?.();
    } finally {
      // An orderly exit would wait for a running query.
      process.kill(process.pid, 'SIGKILL');
    }
  });
}
