// Keeps one advertiser's requests from taking all of the database's connections.
import type { ServerResponse } from 'node:http';
import { AppError } from '@/server/errors';
import { inTurn, OwnQueues } from '@/server/jobs/time-share';

export const MAX_RUNNING_REQUESTS = 2;
export const MAX_WAITING_REQUESTS = 50;

export class AdvertiserTurns {
  private readonly queues = new OwnQueues(MAX_RUNNING_REQUESTS);

  /** The turn lasts until the work has ended and the response has closed, because a download reads while it is sent. */
  take<T>(advertiser: string, response: ServerResponse, work: () => Promise<T>): Promise<T> {
    const leaving = new AbortController();
    const leave = (): void => leaving.abort(new AppError('cancelled', 'The request was cancelled.', 503));
    const closed = new Promise((resolve) => response.once('close', resolve)).then(leave);
    if (response.destroyed) leave();
    return new Promise((resolve, reject) => {
      leaving.signal.throwIfAborted();
      const queue = this.queues.of(advertiser);
      if (queue.size >= MAX_WAITING_REQUESTS) {
        throw new AppError(
          'too_many_requests',
          `${queue.size} of your requests are waiting already; ask again soon.`,
          503,
        );
      }
      inTurn(queue, leaving.signal, () =>
        work()
          .then(resolve, reject)
          .then(() => closed),
      ).catch(reject);
    });
  }
}
