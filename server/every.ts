import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@/server/errors';
import type { Logger } from '@/server/log';

export interface Repeating {
  /** Resolves when the run in progress has ended. */
  stop(): Promise<void>;
}

/** Runs a task now and then again `pauseMs` after each run ends. A failure is logged when it first appears. */
export function every(pauseMs: number, log: Logger, task: (signal: AbortSignal) => Promise<void>): Repeating {
  const stopping = new AbortController();
  const { signal } = stopping;

  async function loop(): Promise<void> {
    let lastFailure: string | undefined;
    while (!signal.aborted) {
      try {
        await task(signal);
        lastFailure = undefined;
      } catch (error) {
        if (!signal.aborted && messageOf(error) !== lastFailure) log.warn(messageOf(error));
        lastFailure = messageOf(error);
      }
      await sleep(pauseMs, undefined, { signal }).catch(() => {});
    }
  }

  const ended = loop();
  return {
    stop() {
      stopping.abort();
      return ended;
    },
  };
}
