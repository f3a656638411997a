// Whose query of the click log runs next. Each client has one query and one download in the common queue at most, so
// clients take turns however many queries one of them sends. Advertisers queue apart, so the staff never wait for them.
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import PQueue from 'p-queue';
import { AppError } from '@/server/errors';
import { inTurn, OwnQueues } from '@/server/jobs/time-share';

const MAX_RUNNING = 2;
export const MAX_WAITING = 40;
export const MAX_WAITING_PER_CLIENT = 10;

/** Who is asking. The router and live views set it, so that the code between them and the log need not pass it on. */
export const currentClient = new AsyncLocalStorage<string>();

const ADVERTISER = 'advertiser ';

/** All the logins of one advertiser are one client. */
export const clientOfAdvertiser = (name: string): string => ADVERTISER + name;

export class Turns {
  private readonly staff = new Line();
  private readonly advertisers = new Line();

  /** The turn lasts until `work` settles. The signal ends only the wait. */
  take(isDownload: boolean, signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    // A command has no clients, and each of its queries stands by itself.
    const client = currentClient.getStore() ?? randomUUID();
    // An advertiser's download counts as its one query, so that it always leaves the other advertisers a turn.
    return client.startsWith(ADVERTISER)
      ? this.advertisers.take(client, false, signal, work)
      : this.staff.take(client, isDownload, signal, work);
  }
}

class Line {
  private readonly common = new PQueue({ concurrency: MAX_RUNNING });
  /** A download lasts as long as its client likes, so downloads never get every turn. */
  private readonly downloads = new PQueue({ concurrency: MAX_RUNNING - 1 });
  private readonly ownQueues = new OwnQueues(1);
  private readonly waiting = new Set<{ client: string }>();

  async take(client: string, isDownload: boolean, signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    const query = { client };
    this.requireRoom(client);
    const own = this.ownQueues.of(`${isDownload} ${client}`);
    const run = (): Promise<void> =>
      inTurn(this.common, signal, () => {
        this.waiting.delete(query);
        return work();
      });
    this.waiting.add(query);
    await inTurn(own, signal, isDownload ? () => inTurn(this.downloads, signal, run) : run).finally(() =>
      this.waiting.delete(query),
    );
  }

  private requireRoom(client: string): void {
    const own = [...this.waiting].filter((query) => query.client === client).length;
    if (own < MAX_WAITING_PER_CLIENT && this.waiting.size < MAX_WAITING) return;
    const queries = own < MAX_WAITING_PER_CLIENT ? `${MAX_WAITING} queries` : `${own} of your queries`;
    throw new AppError('click_log_busy', `${queries} of the click log are waiting already; ask again soon.`, 503);
  }
}
