import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@/server/errors';
import type { Runtime } from '@/server/runtime';

export interface Repeating {
  start(): void;
  /** Ends the pause, or leaves out the next one if the task is running. */
  wake(): void;
  /** Aborts the task's signal, and resolves when the run in progress has ended. */
  stop(): Promise<void>;
}

/**
 * A feature that runs a task at its start, and again `pauseMs` after each run ends. A failure is logged when it first
 * appears, and not each time it repeats.
 */
export function repeating(
  { log }: Pick<Runtime, 'log'>,
  pauseMs: number,
  task: (signal: AbortSignal) => Promise<unknown>,
): Repeating {
  const stopping = new AbortController();
  const { signal } = stopping;
  let running: Promise<void> | undefined;
  let pause = new AbortController();

  async function loop(): Promise<void> {
    let lastFailure: string | undefined;
    while (!signal.aborted) {
      if (pause.signal.aborted) pause = new AbortController();
      try {
        await task(signal);
        lastFailure = undefined;
      } catch (error) {
        if (!signal.aborted && messageOf(error) !== lastFailure) log.warn(messageOf(error));
        lastFailure = messageOf(error);
      }
      await sleep(pauseMs, undefined, { signal: pause.signal }).catch(() => {});
    }
  }

  return {
    start: () => void (running ??= loop()),
    wake: () => pause.abort(),
    async stop() {
      stopping.abort();
      pause.abort();
      await running;
    },
  };
}

/**
 * A pause between two looks at something, which tests shorten with ADPULSE_TIMER_SCALE. Do not use it for a timeout or
 * a lease: on a busy machine those would then run out by mistake.
 */
export function scaled(pauseMs: number): number {
  return pauseMs * (Number(process.env.ADPULSE_TIMER_SCALE) || 1);
}
